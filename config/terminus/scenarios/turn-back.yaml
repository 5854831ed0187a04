format: 1
name: A tram arrives, stands, and leaves over the crossover, whose motors start in turn
principles: [R2, R6, P5]
steps:
  - tram: {name: A, enters: In.a, code: ["1", Out], stops: [{piece: Platform1, at: 42m, dwell: 30s, reverse: true}]}
  - {expect: S1.ahead and S1.letter_1, within: 10s}
  - {expect: A.at_stop, within: 60s}
  - {expect: not Platform1.locked, within: 25s}
  - {expect: P3.drive_reverse, within: 40s}
  - {expect: not P4.drive_reverse, throughout: 250ms}
  - {expect: P4.drive_reverse, within: 300ms}
  - {expect: A.through, within: 60s}
