format: 1
name: Road traffic is stopped before a tram turns back, and until it is across
principles: [T6]
steps:
  - tram: {name: first, enters: HarbourIn.a, code: [CityIn, HarbourOut], stops: [{piece: CityIn, at: 55m}]}
  - {expect: first.at_stop, within: 120s}
  - {expect: J.road_green, within: 60s}
  - always: not (J.road_green and (S4.proceed or first.on_P3 or first.on_P4))
  - drive: {tram: first, do: reverse}
  - {expect: S4-HarbourOut.set and not J.road_free, within: 30s}
  - {expect: J.road_stopped, within: 15s}
  - {expect: not S4.proceed, throughout: 2900ms}
  - {expect: S4.proceed, within: 5s}
  - {expect: first.on_P4, within: 30s}
  - drive: {tram: first, do: stop}
  - {expect: not J.road_free and not J.road_green, throughout: 60s}
  - drive: {tram: first, do: go}
  - {expect: first.through and J.road_green, within: 60s}
