format: 1
name: A tram that enters against the signal lights the indicators, and both drivers stop
principles: [L3, G4]
steps:
  - tram: {name: A, enters: WestIn.a, speed: 10km/h}
  - tram: {name: B, enters: EastIn.a, passes: [S2]}
  - {expect: B.passed_S2, within: 120s}
  - {expect: West.spas and S2.passed, within: 2s}
  - {expect: A.standing and B.standing, within: 15s, throughout: 30s}
  - restart: {down: 100ms}
  - {expect: West.spas and S1.shows_stop and S2.shows_stop, within: 1s, throughout: 30s}
