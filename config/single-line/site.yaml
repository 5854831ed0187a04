# Double track narrows to a single line, with a passing loop halfway. All the points are sprung: they send a
# facing tram to the left, and a tram from the other leg pushes them over.
format: 1
name: Single line
rulebook: uk-tramway
speed: 40km/h
timing: {release: 15s}
track:
  WestIn: {length: 100m}
  WestOut: {length: 60m}
  P1: {kind: points, length: 15m, speed: 15km/h, worked: spring, lock: false, indicator: true}
  Cutting: {length: 250m}
  P2: {kind: points, length: 15m, speed: 15km/h, worked: spring, lock: false, indicator: true}
  LoopEast: {length: 80m}
  LoopWest: {length: 80m}
  P3: {kind: points, length: 15m, speed: 15km/h, worked: spring, lock: false, indicator: true}
  Viaduct: {length: 150m}
  P4: {kind: points, length: 15m, speed: 15km/h, worked: spring, lock: false, indicator: true}
  EastIn: {length: 100m}
  EastOut: {length: 60m}
links:
  - [WestIn.b, P1.reverse]
  - [P1.normal, WestOut.a]
  - [P1.toe, Cutting.a]
  - [Cutting.b, P2.toe]
  - [P2.normal, LoopEast.a]
  - [LoopWest.b, P2.reverse]
  - [LoopEast.b, P3.reverse]
  - [P3.normal, LoopWest.a]
  - [P3.toe, Viaduct.a]
  - [Viaduct.b, P4.toe]
  - [P4.normal, EastOut.a]
  - [EastIn.b, P4.reverse]
signals:
  S1: {at: WestIn.b, sighting: 100m}
  S2: {at: LoopWest.b, sighting: 80m}
  S3: {at: LoopEast.b, sighting: 80m}
  S4: {at: EastIn.b, sighting: 100m}
single_lines:
  West: {signals: [S1, S2], following: 1}
  East: {signals: [S4, S3]}
