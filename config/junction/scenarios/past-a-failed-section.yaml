format: 1
name: A tram is talked past a signal that a failed section holds at stop
principles: [W1, W2, W4]
steps:
  - set: {P1.clear: off}
  - tram: {name: A, waits_at: S1}
  - wait: 2s
  - movement: {start: CityOut, limit: HarbourOut, reason: line_blocked, exception: right_direction, inspected: [P1]}
  - command: S1.reset
  - command: movement.authorise
  - drive: {tram: A, passes: [S1], speed: 15km/h}
  - {expect: A.through, within: 60s}
  - command: movement.abandon
