format: 1
name: Accepting needs the home at stop, and the home clears only with the starter put back
principles: [M4]
steps:
  - command: Starter-DownAdvance.request
  - wait: 1s
  - command: {Home-Starter.request: refused}
  - command: Starter.cancel
  - wait: 25s
  - command: Home-Starter.request
  - wait: 1s
  - command: {Down.accept: refused}
  - command: Home.cancel
  - wait: 25s
  - command: Down.accept
