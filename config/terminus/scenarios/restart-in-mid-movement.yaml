format: 1
name: The protection of a movement outlives a restart
principles: [W4, G4]
steps:
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: Platform1, at: 42m}]}
  - {expect: A.at_stop, within: 90s}
  - {expect: not Platform1.locked, within: 30s}
  - movement: {start: Platform1, limit: In, reason: tram_failed}
  - command: movement.authorise
  - command: [P1.key_centre, P3.key_centre]
  - drive: {tram: A, do: reverse, passes: [S2], speed: 15km/h, stops: [{piece: Between, at: 5m}, {piece: In, at: 30m}]}
  - {expect: A.at_stop, within: 60s}
  - restart: {down: 2s}
  - wait: 60s
  - expect: movement.authorised and P1.protected and In.protected and P1.free
  - command: {P1.key_reverse: refused}
  - command: {S1-Platform2.request: refused}
  - command: {movement.complete: refused}
  - drive: {tram: A, do: go}
  - {expect: A.at_stop and A.on_In, within: 60s}
  - command: movement.complete
