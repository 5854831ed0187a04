format: 1
name: A diverging route clears as the train nears, with its indicator lit and its train stop down
principles: [M2, M6]
steps:
  - command: S2-Far.request
  - {expect: P1.set_reverse and not S2.proceed and not S2.indicator_left, within: 6s, throughout: 20s}
  - outage: Berth
  - {expect: not S2.proceed, throughout: 20s}
  - restore: Berth
  - tram: {name: A, enters: Approach.a}
  - {expect: Berth.occupied, within: 40s}
  - {expect: not S2.proceed, throughout: 4900ms}
  - {expect: S2.proceed, within: 3s}
  - expect: S2.indicator_left_lit and S2.train_stop_lowered
  - {expect: A.passed_S2 and S2.train_stop_raised and not S2.indicator_left, within: 40s}
