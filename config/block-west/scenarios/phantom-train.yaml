format: 1
name: A failed section is taken for a train on line, until both signallers reset
principles: [M4]
steps:
  - {expect: Down.line_clear, within: 10s}
  - command: {Down.agree: refused}
  - fault: {DownAdvance: occupied}
  - {expect: Down.train_on_line and not Down.line_clear, within: 2s}
  - mend: DownAdvance
  - {expect: Down.train_on_line and not Down.agreeing, throughout: 60s}
  - command: Down.agree
  - {expect: Down.agreeing, throughout: 100ms}
  - {expect: Down.line_clear and not Down.train_on_line and not Down.agreeing, within: 15s}
  - command: Section-DownAdvance.request
