# Every section seems to be occupied and then to clear, as if a tram had run through.
format: 1
name: A rack drops out and returns, and nothing is released
principles: [G1, G2]
steps:
  - tram: {name: A, enters: CityOut.a, code: ParkOut, stops: [{piece: CityOut, at: 70m}]}
  - {expect: S1.shows_proceed and A.at_stop, within: 30s}
  - always: P1.held and X.locked and ParkOut.locked and P2.held
  - outage: [P1, X, ParkOut]
  - {expect: S1.shows_stop, within: 1s}
  - wait: 40s
  - restore: P1
  - wait: 3s
  - restore: X
  - wait: 3s
  - restore: ParkOut
  - {expect: not S1.proceed, throughout: 60s}
  - command: S1-ParkOut.request
  - {expect: S1.shows_proceed, within: 2s}
