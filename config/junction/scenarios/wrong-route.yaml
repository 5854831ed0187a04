format: 1
name: A tram that took the wrong route sets back once that route is given up
principles: [W1, W2, W4, R4]
steps:
  - tram: {name: A, enters: CityOut.a, code: ParkOut, stops: [{piece: X, at: 10m}]}
  - {expect: A.at_stop, within: 60s}
  - movement: {start: X, limit: CityOut, reason: wrong_route}
  - command: {movement.authorise: refused}
  - command: S1.cancel
  - {expect: movement.unopposed, within: 20s}
  - command: movement.authorise
  - tram: {name: B, enters: HarbourIn.a, code: CityIn}
  - drive: {tram: A, do: reverse, code: [], speed: 10km/h, stops: [{piece: CityOut, at: 30m}]}
  - {expect: S2.shows_stop, throughout: 15s}
  - {expect: A.at_stop, within: 60s}
  - {expect: S2.shows_stop and not X.locked, throughout: 5s}
  - command: movement.complete
  - command: [P1.key_centre, P2.key_centre]
  - {expect: B.through, within: 60s}
