format: 1
name: Rail signals keep working with the gate dead, and the control room is told
principles: [T4, T5]
steps:
  - fault: {J: gate_dead}
  - {expect: J.controller_lost, within: 6s}
  - tram: {name: first, enters: CityOut.a, code: ParkOut}
  - {expect: S1.right and P1.reverse, within: 10s}
  - {expect: S1.shows_proceed and not L1.shows_white and not first.passed_S1, within: 1s, throughout: 90s}
  - mend: J
  - {expect: first.through and not J.controller_lost, within: 60s}
