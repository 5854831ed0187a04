format: 1
name: One action puts all signals to stop, and their routes stay locked
principles: [W6]
steps:
  - command: [S1-HarbourOut.request, S2-CityIn.request]
  - {expect: S1.shows_proceed and S2.shows_proceed, within: 2s}
  - command: site.stop_all
  - {expect: not S1.proceed and not S2.proceed and P1.held and P2.held, throughout: 30s}
  - command: site.resume
  - expect: S1.proceed and S2.proceed
