format: 1
name: A tram that stands on the approach keeps road users waiting only until the timeout
principles: [X3]
steps:
  - tram: {name: A, enters: DownWest.a, stops: [{piece: DownToRoad, at: 40m}]}
  - {expect: Road.shows_stop and Road.approached, within: 30s}
  - {expect: not Road.shows_go, throughout: 50s}
  - {expect: Road.shows_go, within: 40s}
  - drive: {tram: A, do: go}
  - {expect: A.through, within: 150s}
