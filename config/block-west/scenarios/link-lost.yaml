format: 1
name: Losing the link withdraws line clear at both ends
principles: [M4, G1]
steps:
  - {expect: Down.line_clear, within: 10s}
  - command: [Section-DownAdvance.request, Up.accept]
  - {expect: Section.shows_proceed and Up.line_clear, within: 1s}
  - outage: [Down, Up]
  - {expect: Section.shows_stop and not Up.line_clear, within: 600ms}
  - {expect: Down.link_lost and Up.link_lost, within: 6s}
  - restore: [Down, Up]
  - {expect: not Up.line_clear and not Up.line_normal and Section.shows_stop, throughout: 20s}
  - command: {Up.accept: refused}
