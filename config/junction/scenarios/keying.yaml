format: 1
name: Keyed points refuse routes the other way, and cannot be keyed under a tram
principles: [P2, P9]
steps:
  - command: P1.key_reverse
  - {expect: P1.set_reverse, within: 5s}
  - command: {S1-HarbourOut.request: refused}
  - tram: {name: A, enters: CityOut.a, code: ParkOut, stops: [{piece: X, at: 5m}]}
  - {expect: A.at_stop, within: 40s}
  - command: {P1.key_normal: refused}
  - command: P1.key_centre
  - drive: {tram: A, do: go}
  - {expect: A.through, within: 30s}
  - command: S1-HarbourOut.request
  - {expect: S1.ahead, within: 5s}
