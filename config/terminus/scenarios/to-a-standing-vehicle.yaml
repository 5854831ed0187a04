format: 1
name: A movement goes up to a failed tram only under that exception
principles: [W3]
steps:
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: Platform1, at: 42m}]}
  - {expect: A.at_stop, within: 90s}
  - {expect: not Platform1.locked, within: 30s}
  - tram: {name: B, stands: {piece: In, at: 40m, towards: b}}
  - wait: 2s
  - movement: {start: Platform1, limit: In, reason: assisting}
  - command: {movement.authorise: refused}
  - command: movement.abandon
  - movement: {start: Platform1, limit: In, reason: assisting, exception: standing_vehicle}
  - command: movement.authorise
  - drive: {tram: A, do: reverse, passes: [S2], speed: 10km/h, on_sight: true}
  - {expect: A.on_In and A.standing, within: 90s}
  - command: movement.complete
