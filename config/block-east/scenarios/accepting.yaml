format: 1
name: A train is accepted, runs through under a clear distant, and is proved out
principles: [M4, M1]
steps:
  - command: Down.accept
  - tram: {name: A, enters: DownApproach.a}
  - {expect: Down.train_on_line and not Down.line_clear, within: 1s}
  - command: Home-Starter.request
  - {expect: Distant.shows_stop, throughout: 1s}
  - command: Starter-DownAdvance.request
  - {expect: Distant.shows_proceed, within: 1s}
  - command: {Down.train_out: refused, Down.accept: refused}
  - {expect: A.passed_Starter, within: 60s}
  - command: {Down.accept: refused}
  - command: Down.train_out
  - {expect: Down.line_normal, within: 1s}
  - wait: 2s
  - command: Down.accept
