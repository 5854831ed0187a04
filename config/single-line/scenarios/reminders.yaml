format: 1
name: A reminder on a signal, or anywhere on its line, keeps the line from a waiting tram
principles: [W6]
steps:
  - command: [S1.remind, S4.remind]
  - tram: {name: A, enters: WestIn.a}
  - tram: {name: B, enters: EastIn.a}
  - {expect: A.at_S1 and B.at_S4, within: 60s}
  - {expect: S1.shows_stop and S4.shows_stop, throughout: 5s}
  - command: [P1.remind, P4.remind]
  - command: [S1.unremind, S4.unremind]
  - {expect: S1.shows_stop and S4.shows_stop, throughout: 5s}
  - command: [Cutting.remind, Viaduct.remind]
  - command: [P1.unremind, P4.unremind]
  - {expect: S1.shows_stop and S4.shows_stop, throughout: 5s}
  - command: [P2.remind, P3.remind]
  - command: [Cutting.unremind, Viaduct.unremind]
  - {expect: S1.shows_stop and S4.shows_stop, throughout: 5s}
  - command: [P2.unremind, P3.unremind]
  - {expect: S1.shows_proceed and S4.shows_proceed, within: 1s}
