format: 1
name: The sending post agrees to a cancellation only with line clear withdrawn and its signal on
principles: [M4]
steps:
  - {expect: Up.line_clear, within: 10s}
  - command: {Up.agree: refused}
  - command: Section-UpAdvance.request
  - {expect: Section.shows_proceed, within: 1s}
  - set: {Up.line_clear_in: off, Up.line_normal_in: off}
  - {expect: Section.shows_stop, within: 1s}
  - command: {Up.agree: refused}
  - command: Section.cancel
  - {expect: Up.signal_on and not Up.agreeing, within: 25s}
  - set: {Up.line_normal_in: invalid}
  - wait: 1s
  - command: {Up.agree: refused}
  - set: {Up.line_normal_in: off}
  - wait: 1s
  - command: Up.agree
  - {expect: Up.agreeing, throughout: 29s}
  - {expect: not Up.agreeing, within: 2s}
  - command: Up.agree
  - set: {Up.line_clear_in: on}
  - {expect: not Up.agreeing, within: 500ms}
