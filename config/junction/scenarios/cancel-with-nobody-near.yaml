format: 1
name: With nobody approaching, a cancelled route is released at once
principles: [R4]
steps:
  - command: S1-HarbourOut.request
  - {expect: S1.shows_proceed, within: 2s}
  - command: S1.cancel
  - {expect: not P1.held and not HarbourOut.locked, within: 1s}
