format: 1
name: A movement goes up to an obstruction that lies in its clearance
principles: [W3]
steps:
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: Platform1, at: 42m}]}
  - {expect: A.at_stop, within: 90s}
  - {expect: not Platform1.locked, within: 30s}
  - set: {In.clear: off}
  - movement: {start: Platform1, limit: Between, reason: line_blocked}
  - command: {movement.authorise: refused}
  - command: movement.abandon
  - movement: {start: Platform1, limit: Between, reason: line_blocked, exception: obstruction}
  - command: movement.authorise
  - drive: {tram: A, do: reverse, passes: [S2], speed: 10km/h, stops: [{piece: Between, at: 2m}]}
  - {expect: A.at_stop, within: 60s}
  - command: {movement.complete: refused}
  - command: movement.abandon
  - expect: not movement.protected
