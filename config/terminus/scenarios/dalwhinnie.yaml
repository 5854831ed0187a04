# The kind of failure at Dalwhinnie, 2021.
format: 1
name: Each end of a crossover is proved, and lost detection throws nothing
principles: [P1, P5]
steps:
  - fault: {P2: jammed}
  - command: S1-Platform2.request
  - {expect: P1.reverse and P1.failed, within: 6s}
  - {expect: not S1.proceed and P2.lies_normal, throughout: 10s}
  - mend: P2
  - command: S1.cancel
  - wait: 1s
  - command: P1.key_reverse
  - tram: {name: A, enters: In.a, code: "2"}
  - {expect: A.on_P1, within: 40s}
  - always: not P1.moving
  - fault: {P2: undetected}
  - {expect: A.on_Platform2, within: 40s}
  - wait: 30s
