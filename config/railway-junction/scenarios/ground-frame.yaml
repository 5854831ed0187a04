format: 1
name: A ground frame is locked until released, and its release holds the signals at stop
principles: [M5, G4]
steps:
  - do: {GF: pull_reverse}
  - {expect: P3.lies_normal, throughout: 5s}
  - command: GF.give_release
  - command: {S3-Onward.request: refused, S2-S3.request: refused}
  - wait: 1s
  - do: {GF: pull_reverse}
  - {expect: P3.lies_reverse and Trap.lies_reverse and not P3.failed, within: 5s, throughout: 10s}
  - command: {GF.take_release: refused}
  - do: {GF: pull_normal}
  - restart: {}
  - {expect: site.started and not P3.held, within: 25s}
  - command: {S3-Onward.request: refused}
  - command: GF.take_release
  - command: S3-Onward.request
  - command: {GF.give_release: refused}
