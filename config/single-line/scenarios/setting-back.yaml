format: 1
name: A tram sets back off the single line, and neither end is given it meanwhile
principles: [W1, W2]
steps:
  - tram: {name: A, enters: WestIn.a, stops: [{piece: Cutting, at: 100m}]}
  - {expect: A.on_Cutting, within: 60s}
  - movement: {start: LoopEast, limit: P2, reason: engineering}
  - command: {movement.authorise: refused}
  - command: movement.abandon
  - {expect: A.at_stop, within: 60s}
  - movement: {start: Cutting, limit: WestOut, reason: line_blocked}
  - tram: {name: B, enters: WestIn.a}
  - command: movement.authorise
  - drive: {tram: A, do: reverse}
  - {expect: S1.shows_stop and S2.shows_stop, throughout: 70s}
  - expect: A.through
  - command: movement.complete
  - command: West.reset
  - {expect: B.through, within: 200s}
