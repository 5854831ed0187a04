format: 1
name: With the road's stop lamps dark no white T is given
principles: [X2, S3]
steps:
  - fault: {Road: stop_lamp}
  - always: not T1.shows_white
  - tram: {name: A, enters: DownWest.a}
  - {expect: Road.lamp_failed, within: 30s}
  - {expect: A.standing and not A.reached_DownRoad, within: 30s, throughout: 60s}
