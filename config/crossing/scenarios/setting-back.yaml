format: 1
name: A tram sets back over the road, which is closed for it with no white T
principles: [W2, W5]
steps:
  - tram: {name: A, enters: DownWest.a, stops: [{piece: DownMiddle, at: 60m}]}
  - {expect: A.at_stop and Road.shows_go, within: 90s}
  - movement: {start: DownMiddle, limit: DownWest, reason: line_blocked}
  - command: {movement.authorise: refused}
  - {expect: Road.closed, within: 20s}
  - command: movement.authorise
  - drive: {tram: A, do: reverse, speed: 15km/h, stops: [{piece: DownWest, at: 60m}]}
  - {expect: not Road.shows_go and not T1.shows_white, throughout: 70s}
  - expect: A.at_stop
  - command: [movement.complete, Road.reopen]
  - {expect: Road.shows_go, within: 30s}
