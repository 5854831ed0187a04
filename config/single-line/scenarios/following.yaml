format: 1
name: One tram may follow, and the line turns only when both are out
principles: [L1, L2]
steps:
  - always: not West.has_opposing_trams
  - tram: {name: A, enters: WestIn.a, stops: [{piece: Cutting, at: 200m}]}
  - tram: {name: B, enters: WestIn.a}
  - tram: {name: C, enters: WestIn.a}
  - tram: {name: D, enters: EastIn.a}
  - {expect: West.has_following_trams and C.at_S1 and D.at_S2, within: 120s}
  - {expect: S1.shows_stop and S2.shows_stop and West.in_2, throughout: 30s}
  - drive: {tram: A, do: go}
  - {expect: D.passed_S2, within: 120s}
  - expect: A.reached_LoopEast and B.reached_LoopEast and not C.passed_S1
  - {expect: C.through and D.through, within: 300s}
