format: 1
name: One line clear frees the section signal once
principles: [M4]
steps:
  - {expect: Down.line_clear, within: 10s}
  - do: {Down: hold_line_clear}
  - tram: {name: A, waits_at: Section}
  - command: Section-DownAdvance.request
  - {expect: A.through, within: 60s}
  - tram: {name: B, waits_at: Section}
  - wait: 5s
  - expect: Down.line_clear and Down.train_on_line and DownAdvance.free
  - command: {Section-DownAdvance.request: refused}
  - restart: {down: 1s}
  - wait: 60s
  - command: {Section-DownAdvance.request: refused}
  - expect: Section.shows_stop and B.at_Section
