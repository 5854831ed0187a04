format: 1
name: Cancelling line clear is slow, unless the other post agrees
principles: [M4]
steps:
  - command: Down.accept
  - command: Down.cancel_acceptance
  - {expect: not Down.line_clear and not Down.line_normal, throughout: 119s}
  - {expect: Down.line_normal, within: 2s}
  - command: Down.accept
  - command: Down.cancel_acceptance
  - wait: 1s
  - do: {Down: agree}
  - {expect: Down.line_normal, within: 1s}
