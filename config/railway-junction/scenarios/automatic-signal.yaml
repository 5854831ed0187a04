format: 1
name: An automatic signal that is put back stays at stop until its route is asked for
principles: [R8]
steps:
  - {expect: S1.shows_proceed, within: 5s}
  - command: S1.cancel
  - {expect: S1.shows_stop, within: 1s, throughout: 60s}
  - command: S1-S2.request
  - {expect: S1.shows_proceed and not S1.replaced, within: 1s}
