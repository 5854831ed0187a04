format: 1
name: A detector that misses a tram alarms, and frees nothing
principles: [P11, R3]
steps:
  - fault: {X: dead}
  - tram: {name: A, enters: CityOut.a, code: ParkOut}
  - {expect: X.missed and not X.free, within: 40s}
  - {expect: X.locked and P2.held, throughout: 60s}
