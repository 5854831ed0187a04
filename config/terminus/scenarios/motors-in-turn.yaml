format: 1
name: The two ends of a crossover start 300 ms apart
principles: [P5]
steps:
  - command: P1.key_reverse
  - {expect: P1.drive_reverse and not P2.drive_reverse, throughout: 250ms}
  - {expect: P2.drive_reverse, within: 200ms}
  - command: P3.key_reverse
  - {expect: not P3.drive_reverse, throughout: 200ms}
  - {expect: P3.drive_reverse and not P4.drive_reverse, within: 300ms, throughout: 250ms}
  - {expect: P1.set_reverse and P3.set_reverse, within: 5s}
