format: 1
name: A cancelled route is released early for a tram that is proved stationary
principles: [R4]
trams: [{name: A, stands: {piece: Platform2, at: 1m, towards: a}}]
steps:
  - command: S3-Out.request
  - {expect: S3.shows_proceed, within: 2s}
  - command: S3.cancel
  - {expect: not P2.locked, within: 1s}
