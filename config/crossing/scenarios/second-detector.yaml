format: 1
name: A second detector that misses a tram, or sees one that is not there, alarms until reset
principles: [X5, P11]
steps:
  - tram: {name: A, enters: UpEast.a}
  - {expect: A.through and Road.shows_go and Path.shows_go, within: 120s}
  - expect: not Road.doubtful_UpRoad and not Path.doubtful_UpPath
  - fault: {Road: dead_UpRoad}
  - tram: {name: B, enters: UpEast.a}
  - {expect: B.through and Road.doubtful_UpRoad, within: 120s, throughout: 5s}
  - mend: Road
  - command: Road.reset
  - fault: {Path: occupied_DownPath}
  - {expect: Path.doubtful_DownPath and Path.overrun and Path.sounder and not Path.shows_go, within: 3s}
  - {expect: Path.obstructed and not Road.doubtful_UpRoad, within: 61s}
  - mend: Path
  - {expect: Path.doubtful_DownPath and Path.shows_go and not Path.obstructed, within: 5s, throughout: 5s}
  - command: Path.reset
  - expect: not Path.doubtful_DownPath and not Path.overrun
