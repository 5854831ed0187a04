format: 1
name: A signal whose rack is silent is not taken to be at stop
principles: [G1, R4]
steps:
  - command: S1-HarbourOut.request
  - {expect: S1.shows_proceed, within: 2s}
  - outage: S1
  - {expect: not S1.proceed, within: 400ms}
  - command: S1.cancel
  - {expect: P1.held, throughout: 60s}
  - restore: S1
  - {expect: not P1.held, within: 2s}
