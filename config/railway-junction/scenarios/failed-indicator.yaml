format: 1
name: A dark junction indicator holds the signal at red
principles: [M2]
steps:
  - fault: {S2: indicator}
  - command: S2-Far.request
  - tram: {name: A, enters: Approach.a}
  - always: not S2.proceed
  - {expect: S2.indicator_failed and A.at_S2, within: 90s, throughout: 30s}
