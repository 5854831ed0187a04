format: 1
name: After a restart, the way ahead of a tram that has passed its signal stays locked
principles: [G3, R2]
steps:
  - tram: {name: A, enters: HarbourIn.a, code: CityIn, speed: 10km/h, stops: [{piece: X, at: 8m}]}
  - {expect: A.at_stop, within: 60s}
  - restart: {down: 2s}
  - {expect: P2.held, within: 1s, throughout: 60s}
  - command: {P2.key_reverse: refused, S3-CityIn.request: refused}
  - drive: {tram: A, do: go}
  - {expect: A.through and not P2.held, within: 60s}
