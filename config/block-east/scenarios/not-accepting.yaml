format: 1
name: No train is accepted without a free overlap, sound signals and a sound link
principles: [M4]
steps:
  - set: {Down.no_train_in: off}
  - {expect: not Down.linked and not Down.line_normal and Down.link_lost, within: 6s}
  - command: {Down.accept: refused}
  - set: {Down.no_train_in: free}
  - wait: 1s
  - fault: {Distant: dark}
  - {expect: Distant.lamp_failed, within: 10s}
  - command: {Down.accept: refused}
  - mend: Distant
  - wait: 3s
  - command: Distant.reset
  - fault: {Home: dark}
  - {expect: Home.lamp_failed, within: 10s}
  - command: {Down.accept: refused}
  - mend: Home
  - wait: 3s
  - command: Home.reset
  - wait: 1s
  - command: Down.accept
  - {expect: Down.line_clear, throughout: 10s}
  - command: Down.cancel_acceptance
  - {expect: Down.line_normal, within: 125s}
  - fault: {DownClearing: occupied}
  - wait: 1s
  - command: {Down.accept: refused}
  - expect: not Down.accepted
