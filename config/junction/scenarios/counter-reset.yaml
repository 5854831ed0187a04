format: 1
name: An axle counter is reset, and believed only after a sweep
principles: [G6]
steps:
  - fault: {HarbourOut: miscount}
  - {expect: HarbourOut.occupied, within: 1s}
  - command: HarbourOut.reset
  - {expect: HarbourOut.steady and HarbourOut.sweep and not HarbourOut.lost, within: 5s, throughout: 20s}
  - command: {S1-HarbourOut.request: refused}
  - tram: {name: Sweeper, waits_at: S1, passes: [S1], speed: 10km/h}
  - {expect: HarbourOut.sweep, throughout: 15s}
  - {expect: Sweeper.through and HarbourOut.free, within: 60s}
