format: 1
name: A cancelled route stays locked for the release time while a tram approaches
principles: [R4, P3]
steps:
  - tram: {name: A, enters: CityOut.a, code: HarbourOut, speed: 15km/h}
  - {expect: S1.shows_proceed, within: 10s}
  - drive: {tram: A, code: []}
  - command: S1.cancel
  - expect: not S1.proceed
  - {expect: P1.held, throughout: 9900ms}
  - command: {P1.key_reverse: refused, S1-ParkOut.request: refused}
  - {expect: not P1.held and not A.passed_S1, within: 2s}
  - command: P1.key_reverse
