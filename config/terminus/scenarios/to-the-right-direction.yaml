format: 1
name: A movement that regains the right direction needs no clearance
principles: [W3, W2]
steps:
  - tram: {name: A, stands: {piece: Between, at: 29m, towards: b}, length: 25m}
  - tram: {name: B, stands: {piece: Out, at: 10m, towards: a}}
  - wait: 2s
  - movement: {start: Between, limit: Platform1, reason: line_blocked, exception: right_direction}
  - command: movement.authorise
  - drive: {tram: A, do: go, stops: [{piece: Platform1, at: 40m}]}
  - {expect: A.at_stop, within: 60s}
  - command: movement.complete
  - movement: {start: Platform1, limit: P2, reason: line_blocked}
  - wait: 10s
  - command: {movement.authorise: refused}
  - command: movement.abandon
  - movement: {start: Platform1, limit: P2, reason: line_blocked, exception: right_direction}
  - expect: P3.set_reverse and P1.set_normal
  - command: movement.authorise
  - drive: {tram: A, do: reverse, passes: [S2], speed: 15km/h}
  - drive: {tram: B, do: go}
  - {expect: A.through, within: 90s}
  - command: movement.complete
