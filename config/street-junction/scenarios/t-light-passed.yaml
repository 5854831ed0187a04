format: 1
name: A clear rail signal does not protect a driver who ignores the T-light
principles: [T4]
steps:
  - fault: {J: gate_dead}
  - tram: {name: first, waits_at: S1, code: HarbourOut}
  - {expect: J.road_green and S1.proceed, within: 60s}
  - drive: {tram: first, passes: L1}
  - {accident: road_conflict, saying: passes L1, within: 10s}
