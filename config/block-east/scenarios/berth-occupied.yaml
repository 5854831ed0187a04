format: 1
name: A train on the berth shows and holds train on line, even over a restart
principles: [M4, G4]
steps:
  - command: Down.accept
  - set: {DownBerth.clear: off}
  - {expect: Down.train_on_line and not Down.line_clear, within: 200ms}
  - set: {DownBerth.clear: free}
  - restart: {down: 1s}
  - {expect: Down.train_on_line, throughout: 60s}
  - command: {Down.train_out: refused}
  - command: {Down.reset_block: refused}
  - do: {Down: agree}
  - wait: 1s
  - command: Down.reset_block
  - {expect: Down.line_normal, within: 1s}
