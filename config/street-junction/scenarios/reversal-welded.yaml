format: 1
name: A road contact that has welded shut is not believed
principles: [T6]
steps:
  - {expect: J.road_green, within: 60s}
  - fault: {J: welded}
  - {expect: J.answer_stuck, within: 6s}
  - tram: {name: first, waits_at: S4, code: HarbourOut}
  - {expect: not S4.proceed and J.road_free, throughout: 60s}
  - mend: J
  - {expect: first.through and not J.answer_stuck, within: 90s}
