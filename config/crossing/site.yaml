# Double track on its own right of way, driven on sight. A road crosses it, and a footpath 220 m further on.
format: 1
name: Crossing
rulebook: nsw-light-rail
speed: 40km/h
timing: {release: 10s}
track:
  DownWest: {length: 120m}
  DownToRoad: {length: 80m}
  DownRoad: {length: 16m}
  DownMiddle: {length: 120m}
  DownToPath: {length: 80m}
  DownPath: {length: 10m}
  DownEast: {length: 50m}
  UpEast: {length: 140m}
  UpToPath: {length: 80m}
  UpPath: {length: 10m}
  UpMiddle: {length: 120m}
  UpToRoad: {length: 80m}
  UpRoad: {length: 16m}
  UpWest: {length: 50m}
links:
  - [DownWest.b, DownToRoad.a]
  - [DownToRoad.b, DownRoad.a]
  - [DownRoad.b, DownMiddle.a]
  - [DownMiddle.b, DownToPath.a]
  - [DownToPath.b, DownPath.a]
  - [DownPath.b, DownEast.a]
  - [UpEast.b, UpToPath.a]
  - [UpToPath.b, UpPath.a]
  - [UpPath.b, UpMiddle.a]
  - [UpMiddle.b, UpToRoad.a]
  - [UpToRoad.b, UpRoad.a]
  - [UpRoad.b, UpWest.a]
crossings:
  Road:
    over: [{piece: DownRoad, at: 3m}, {piece: UpRoad, at: 3m}]
    width: 10m
    t_lights: {T1: DownToRoad.b, T2: UpToRoad.b}
  Path:
    kind: pedestrian
    over: [{piece: DownPath, at: 3m}, {piece: UpPath, at: 3m}]
    width: 4m
    t_lights: {T3: DownToPath.b, T4: UpToPath.b}
    audible: true
