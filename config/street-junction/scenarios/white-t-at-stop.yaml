format: 1
name: A white T clears no rail signal
principles: [T4]
steps:
  - command: S1.block
  - always: not S1.proceed and not first.passed_S1
  - tram: {name: first, enters: CityOut.a, code: HarbourOut}
  - {expect: L1.shows_white and first.at_S1, within: 90s, throughout: 5s}
