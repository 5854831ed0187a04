format: 1
name: The first signal wins simultaneous calls, and the other end is served next
principles: [L2]
begins: power_on
trams:
  - {name: A, waits_at: S1}
  - {name: B, waits_at: S2}
steps:
  - {expect: S1.shows_proceed, within: 20s}
  - expect: S2.shows_stop
  - {expect: B.passed_S2, within: 120s}
  - {expect: A.through and B.through, within: 200s}
