format: 1
name: A tram leaves along the arrival line, and nothing is let in meanwhile
principles: [W1, W2, W3, W4, W5]
steps:
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: Platform1, at: 42m}]}
  - {expect: A.at_stop, within: 90s}
  - {expect: not Platform1.locked, within: 30s}
  - command: {movement.authorise: refused}
  - movement: {start: Platform1, limit: In, reason: line_blocked}
  - expect: P1.keyed_normal and P3.keyed_normal and not movement.authorised
  - command: movement.authorise
  - always: S1.shows_stop and S2.shows_stop and P1.lies_normal and P3.lies_normal
  - command: {S1-Platform2.request: refused}
  - command: [P1.key_centre, P3.key_centre]
  - command: {P1.key_reverse: refused}
  - drive: {tram: A, do: reverse, passes: [S2], speed: 15km/h, stops: [{piece: In, at: 30m}]}
  - {expect: A.on_P1, within: 60s}
  - command: {movement.complete: refused}
  - {expect: A.at_stop, within: 60s}
  - expect: not S2.passed and not Between.lost and not P1.lost
  - command: movement.complete
  - expect: not movement.protected
