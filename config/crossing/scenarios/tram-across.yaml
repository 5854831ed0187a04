format: 1
name: A tram calls, road users are stopped, and it crosses on a white T
principles: [X1, X2, X4]
steps:
  - {expect: Road.shows_go and Path.shows_go and T1.shows_red, within: 20s, throughout: 20s}
  - always: not (T1.shows_white and Road.has_users) and not (T3.shows_white and Path.has_users)
  - tram: {name: A, enters: DownWest.a}
  - {expect: Road.amber, within: 20s}
  - {expect: Road.shows_stop and T1.shows_red, within: 4s, throughout: 2s}
  - {expect: T1.shows_white, within: 15s}
  - {expect: T1.yellow and A.on_DownRoad, within: 20s}
  - {expect: T1.shows_red and not Road.shows_go, within: 10s}
  - {expect: Path.sounder, within: 20s}
  - {expect: A.through and Road.shows_go and Path.shows_go and not Path.sounder, within: 90s}
