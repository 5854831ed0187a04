format: 1
name: A tram is announced, cuts the road's green short, and cancels its demand behind it
principles: [T1, T3, T5]
steps:
  - {expect: J.road_green, within: 60s}
  - tram: {name: first, enters: CityOut.a, code: ParkOut}
  - {expect: S1-ParkOut.announced and not S1.proceed, within: 2s}
  - {expect: L1.advance and L1.demanded and not L1.stop_line, within: 5s}
  # Without priority the road would keep its green for 25 s.
  - {expect: L1.shows_white and not J.road_green, within: 11s}
  - {expect: L1.stop_line and first.passed_S1, within: 15s}
  - {expect: L1.cancel and not L1.demanded and not L1.shows_white, within: 15s}
  - {expect: J.road_green, within: 10s}
  - {expect: first.through and not S1-ParkOut.announced, within: 30s}
