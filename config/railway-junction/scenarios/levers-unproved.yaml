format: 1
name: A ground frame's release is not taken back until its levers and both ends are proved
principles: [M5]
steps:
  - command: GF.give_release
  - wait: 1s
  - set: {GF.levers_locked: off}
  - wait: 1s
  - command: {GF.take_release: refused}
  - set: {GF.levers_locked: free}
  - fault: {P3: undetected}
  - wait: 1s
  - command: {GF.take_release: refused}
  - mend: P3
  - fault: {Trap: undetected}
  - wait: 1s
  - command: {GF.take_release: refused}
  - mend: Trap
  - {expect: GF.released, throughout: 2s}
  - command: GF.take_release
  - expect: not GF.release and not GF.released
