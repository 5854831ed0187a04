format: 1
name: A sealed release gives points under a failed section one throw, and no proceed
principles: [W7]
steps:
  - set: {P1.clear: off}
  - restart: {down: 1s}
  - wait: 30s
  - always: S1.shows_stop
  - command: {P1.key_reverse: refused}
  - command: {P1.confirm_release: refused}
  - command: P1.break_seal
  - command: {P1.key_reverse: refused}
  - command: P1.confirm_release
  - command: P1.key_reverse
  - {expect: P1.set_reverse and not P1.unsealed, within: 5s}
  - command: {P1.key_normal: refused}
  - command: {S1-ParkOut.request: refused}
  - command: P1.break_seal
  - command: P1.confirm_release
  - {expect: not P1.unsealed, within: 61s}
  - command: {P1.key_normal: refused}
