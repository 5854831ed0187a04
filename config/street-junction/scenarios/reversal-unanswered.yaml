format: 1
name: A reversal waits for the road controller's answer, and needs no gate
principles: [T5, T6]
steps:
  - fault: {J: no_answer}
  - tram: {name: first, waits_at: S4, code: HarbourOut}
  - {expect: S4-HarbourOut.set, within: 5s}
  - {expect: not S4.proceed, throughout: 60s}
  - mend: J
  - fault: {J: gate_dead}
  - {expect: first.through and J.controller_lost, within: 60s}
