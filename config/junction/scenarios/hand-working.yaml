format: 1
name: Hand working cuts the power, and the signal follows detection
principles: [P6]
steps:
  - do: {P1: manual}
  - {expect: P1.manual, within: 1s}
  - command: {P1.key_reverse: refused, S1-ParkOut.request: refused}
  - do: {P1: throw_reverse}
  - {expect: P1.set_reverse, within: 5s}
  - command: S1-ParkOut.request
  - {expect: S1.right, within: 5s}
  - do: {P1: throw_normal}
  - {expect: not S1.proceed, within: 1s}
  - wait: 4s
  - do: {P1: power}
  - {expect: P1.manual and not P1.moving, throughout: 10s}
  - command: S1.cancel
  - {expect: P1.set_normal and not P1.manual, within: 2s}
