format: 1
name: A train that passes a red signal is tripped within the overlap
principles: [M6, S4]
steps:
  - tram: {name: A, enters: Approach.a}
  - {expect: A.at_S2, within: 90s}
  - drive: {tram: A, passes: [S2]}
  - {expect: A.passed_S2 and A.standing and S2.passed, within: 20s}
  - {expect: not A.reached_P1, throughout: 30s}
