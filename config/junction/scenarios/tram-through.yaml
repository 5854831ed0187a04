format: 1
name: A tram calls its route, and the locking goes section by section behind it
principles: [R2, R3, R7, R8, S1, S2, R5]
steps:
  - tram: {name: A, enters: CityOut.a, code: ParkOut}
  - {expect: S1.call_received, within: 5s}
  - {expect: S1.right and not S1.ahead and P1.lies_reverse and P2.lies_reverse, within: 10s}
  - command: {P2.key_normal: refused}
  - {expect: A.passed_S1 and S1.shows_stop and P1.held, within: 20s}
  - always: not S1.proceed
  - {expect: not P1.locked, within: 20s}
  - expect: not A.on_P1 and not P1.held and X.locked and P2.held and ParkOut.locked
  - {expect: not X.locked, within: 10s}
  - expect: not A.on_X and not P2.held and ParkOut.locked
  - {expect: A.through and not ParkOut.locked, within: 20s}
  - {expect: not S1.call_received, throughout: 30s}
