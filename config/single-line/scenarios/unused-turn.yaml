format: 1
name: A turn that is cancelled, or unused while the other end waits, is held for the release time
principles: [L2, R4]
steps:
  - command: [S1.request, S4.request]
  - {expect: S1.shows_proceed and S4.shows_proceed, within: 1s, throughout: 70s}
  - command: {West.reset: refused, East.reset: refused}
  - command: [S1.cancel, S4.cancel]
  - {expect: S1.shows_stop and S4.shows_stop and S1.has_line and S4.has_line, within: 1s, throughout: 14s}
  - {expect: not West.locked and not East.locked, within: 3s}
  - command: [S2.request, S3.request]
  - {expect: S2.shows_proceed and S3.shows_proceed, within: 1s}
  - command: {West.reset: refused, East.reset: refused}
  - tram: {name: A, enters: WestIn.a}
  - tram: {name: B, enters: EastIn.a}
  - {expect: S2.shows_proceed and S3.shows_proceed, throughout: 55s}
  - {expect: S2.shows_stop and S3.shows_stop, within: 10s}
  - {expect: S1.shows_stop and S4.shows_stop, throughout: 14s}
  - {expect: S1.shows_proceed and S4.shows_proceed, within: 3s}
