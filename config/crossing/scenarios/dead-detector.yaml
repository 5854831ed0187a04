format: 1
name: A tram stands on the crossing with one detector dead, and the road stays shut
principles: [X5, X3]
steps:
  - fault: {DownRoad: dead}
  - tram: {name: A, enters: DownWest.a, stops: [{piece: DownRoad, at: 14m}]}
  - {expect: A.at_stop, within: 60s}
  - {expect: not Road.shows_go, throughout: 120s}
  - expect: Road.doubtful_DownRoad and Road.obstructed
  - drive: {tram: A, do: go}
  - {expect: A.through, within: 90s}
