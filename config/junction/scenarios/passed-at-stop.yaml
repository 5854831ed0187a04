format: 1
name: A tram that passes a signal at stop stops those across its way, and holds the points
principles: [S4]
steps:
  - tram: {name: A, waits_at: S2}
  - wait: 2s
  - command: S3-CityIn.request
  - {expect: S3.shows_proceed, within: 5s}
  - drive: {tram: A, passes: [S2], stops: [{piece: X, at: 5m}]}
  - {expect: S2.passed and not S3.proceed, within: 10s}
  - command: S3.cancel
  - wait: 2s
  - command: {P2.key_normal: refused}
  - command: S2.reset
  - command: P2.key_normal
