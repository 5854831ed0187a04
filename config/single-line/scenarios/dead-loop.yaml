format: 1
name: A loop that misses a tram holds the line until the count is reset
principles: [L1, P11]
steps:
  - fault: {S1: out_loop_dead}
  - tram: {name: A, enters: WestIn.a}
  - tram: {name: B, enters: EastIn.a}
  - {expect: West.miscounted, within: 150s}
  - {expect: B.at_S2 and S2.shows_stop, throughout: 30s}
  - mend: S1
  - command: West.reset
  - {expect: B.through, within: 150s}
