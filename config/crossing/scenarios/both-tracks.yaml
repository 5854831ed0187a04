format: 1
name: Trams on both tracks share one closure, and a follower waits for its own phase
principles: [X3, X4]
steps:
  - tram: {name: A, stands: {piece: DownToRoad, at: 78m, towards: b}}
  - tram: {name: B, stands: {piece: UpToRoad, at: 78m, towards: b}}
  - tram: {name: C, enters: DownWest.a}
  - {expect: T1.shows_white and T2.shows_white, within: 40s}
  - drive: {tram: A, do: go}
  - {expect: A.on_DownMiddle and not A.on_DownRoad, within: 20s}
  - expect: not C.reached_DownRoad and not Road.shows_go
  - drive: {tram: B, do: go}
  - {expect: A.through and B.through and C.through and Road.shows_go, within: 200s}
