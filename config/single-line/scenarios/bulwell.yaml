format: 1
name: Spring points that do not return after a trailing move show stop and alarm
principles: [P8, P7]
steps:
  - tram: {name: A, enters: WestIn.a}
  - {expect: A.on_P1, within: 40s}
  - fault: {P1: jammed}
  - tram: {name: B, enters: EastIn.a}
  - {expect: P1.failed, within: 40s}
  - {expect: B.at_S2 and A.through, within: 200s}
  - {expect: S2.shows_stop and not P1.indicator_left, throughout: 60s}
