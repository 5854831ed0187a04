format: 1
name: With the points undetected a tram's demand gets through, and it gets no white T
principles: [T1, T2]
steps:
  - fault: {P1: undetected}
  - {expect: J.degraded and not L1.points_detected, within: 1s}
  - tram: {name: first, enters: CityOut.a, code: HarbourOut}
  - {expect: L1.advance and L1.demanded, within: 5s}
  - {expect: L1.stop_line and first.at_S1, within: 30s}
  - {expect: L1.demanded and not L1.shows_white and first.at_S1, throughout: 90s}
  # The road is still stopped for it, so that it could be talked through.
  - {expect: J.tram_phase and not L1.shows_white, within: 60s}
  - mend: P1
  - {expect: L1.shows_white and not J.degraded, within: 30s}
  - {expect: first.through, within: 60s}
