format: 1
name: A second train waits until the first is through
principles: [M4]
steps:
  - {expect: Down.line_clear, within: 10s}
  - tram: {name: A, waits_at: Section}
  - command: Section-DownAdvance.request
  - {expect: A.through, within: 60s}
  - tram: {name: B, waits_at: Section}
  - command: {Section-DownAdvance.request: refused}
  - {expect: Down.line_clear, within: 60s}
  - expect: Down.section_empty
  - command: Section-DownAdvance.request
  - {expect: B.through, within: 60s}
