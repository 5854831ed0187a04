format: 1
name: A signal that is put back needs a new line clear
principles: [M4]
steps:
  - {expect: Down.line_clear, within: 10s}
  - do: {Down: hold_line_clear}
  - command: Section-DownAdvance.request
  - {expect: Section.shows_proceed, within: 1s}
  - command: Section.cancel
  - {expect: Down.signal_on, within: 25s}
  - command: {Section-DownAdvance.request: refused}
  - do: {Down: offer}
  - {expect: not Down.used, within: 10s}
  - {expect: Down.line_clear, within: 10s}
  - command: Section-DownAdvance.request
