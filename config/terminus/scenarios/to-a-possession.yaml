format: 1
name: A movement goes up to a possession, but not into it
principles: [W3, W6]
steps:
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: Platform1, at: 42m}]}
  - {expect: A.at_stop, within: 90s}
  - {expect: not Platform1.locked, within: 30s}
  - command: In.block
  - movement: {start: Platform1, limit: In, reason: engineering, exception: possession}
  - command: {movement.authorise: refused}
  - command: movement.abandon
  - movement: {start: Platform1, limit: P1, reason: engineering}
  - command: {movement.authorise: refused}
  - command: movement.abandon
  - movement: {start: Platform1, limit: P1, reason: engineering, exception: possession}
  - command: movement.authorise
  - drive: {tram: A, do: reverse, passes: [S2], speed: 10km/h, stops: [{piece: P1, at: 2m}]}
  - {expect: A.at_stop and not A.reached_Out, within: 60s}
