format: 1
name: The overlap is kept until the train has stood at the signal
principles: [R6]
steps:
  - command: S2-S3.request
  - tram: {name: A, enters: Approach.a}
  - {expect: A.on_Main, within: 60s}
  - command: {GF.give_release: refused}
  - {expect: P3.held, throughout: 25s}
  - {expect: A.at_S3 and not P3.held, within: 10s}
  - command: GF.give_release
