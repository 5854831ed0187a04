format: 1
name: Points are released for hand working only with their signals at stop
principles: [P6]
steps:
  - command: S2-S3.request
  - command: {P1.give_release: refused}
  - wait: 3s
  - command: S2.cancel
  - {expect: not P1.held, within: 21s}
  - command: P1.give_release
  - command: {S2-S3.request: refused, P1.key_reverse: refused}
  - do: {P1: throw_reverse}
  - wait: 5s
  - command: {P1.take_release: refused}
  - do: {P1: power}
  - wait: 1s
  - command: P1.take_release
  - command: S2-Far.request
