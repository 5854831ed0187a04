format: 1
name: Trams from both ends pass each other in the loop
principles: [L1, P7]
steps:
  - always: not West.has_opposing_trams and not East.has_opposing_trams
  - tram: {name: A, enters: WestIn.a}
  - tram: {name: B, enters: EastIn.a}
  - {expect: A.on_LoopEast and B.on_LoopWest, within: 90s}
  - expect: S2.shows_stop and S3.shows_stop
  - {expect: A.through and B.through, within: 200s}
  - {expect: not West.locked and not East.locked, within: 10s}
