format: 1
name: A release for hand working lasts until it is taken back with the machine on power
principles: [P6, W6]
steps:
  - command: [P1.block_points, P2.block_points]
  - command: {P1.give_release: refused, P2.give_release: refused}
  - command: [P1.unblock_points, P2.unblock_points]
  - command: [P1.give_release, P2.give_release]
  - {expect: P1.release and P1.released and P2.release and P2.released, throughout: 5s}
  - set: {P1.on_power: off, P2.on_power: off}
  - wait: 1s
  - command: {P1.take_release: refused, P2.take_release: refused}
  - set: {P1.on_power: free, P2.on_power: free}
  - {expect: P1.released and P2.released, throughout: 5s}
  - command: [P1.take_release, P2.take_release]
  - expect: not P1.release and not P1.released and not P2.release and not P2.released
  - command: S2-S3.request
  - {expect: S2.shows_proceed, within: 10s}
  - set: {P2.on_power: off}
  - {expect: S2.shows_stop, within: 500ms}
