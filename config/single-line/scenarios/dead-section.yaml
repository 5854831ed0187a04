format: 1
name: A section that does not see its tram does not turn the line, as the loops have counted it in
principles: [L1]
steps:
  - always: not West.has_opposing_trams
  - fault: {Cutting: dead}
  - tram: {name: A, enters: WestIn.a, stops: [{piece: Cutting, at: 150m}]}
  - tram: {name: B, enters: EastIn.a}
  - {expect: A.at_stop and B.at_S2, within: 120s}
  - {expect: S2.shows_stop, throughout: 90s}
