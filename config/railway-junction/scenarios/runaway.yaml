format: 1
name: A vehicle that runs out of the siding is derailed at the trap, and the main line goes to stop
principles: [M6]
trams: [{name: Wagon, stands: {piece: Siding, at: 10m, towards: a}}]
steps:
  - command: S3-Onward.request
  - {expect: S3.shows_proceed, within: 2s}
  - drive: {tram: Wagon, do: go}
  - {accident: derailment, saying: trap, within: 30s}
  - {expect: Trap.run_off and not Trap.free and not S3.proceed, within: 1s}
