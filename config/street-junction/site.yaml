# A double junction in a road intersection, whose lights the road authority's controller drives.
# Trams that end their journey at CityIn turn back over the crossover, against the road traffic.
format: 1
name: Street junction
rulebook: nsw-light-rail
speed: 25km/h
timing: {release: 10s, throw: 4s}
track:
  CityOut: {length: 80m}
  P4: {kind: points, length: 10m, reverse: left, works_with: P3}
  P1: {kind: points, length: 15m, reverse: right}
  HarbourOut: {length: 50m}
  X: {kind: diamond, length: 12m}
  ParkOut: {length: 50m}
  HarbourIn: {length: 80m}
  ParkIn: {length: 80m}
  P2: {kind: points, length: 15m, reverse: right}
  P3: {kind: points, length: 10m, reverse: left}
  CityIn: {length: 60m}
links:
  - [CityOut.b, P4.normal]
  - [P4.toe, P1.toe]
  - [P1.normal, HarbourOut.a]
  - [P1.reverse, X.a1]
  - [X.b1, ParkOut.a]
  - [HarbourIn.b, X.a2]
  - [X.b2, P2.normal]
  - [ParkIn.b, P2.reverse]
  - [P2.toe, P3.normal]
  - [P3.toe, CityIn.a]
  - [P3.reverse, P4.reverse]
signals:
  S1: {at: CityOut.b, sighting: 80m}
  S2: {at: HarbourIn.b, sighting: 80m}
  S3: {at: ParkIn.b, sighting: 80m}
  S4: {at: CityIn.a, sighting: 60m}
routes:
  S4-HarbourIn: {omit: true}
  S4-ParkIn: {omit: true}
  S4-ParkOut: {omit: true}
streets:
  J:
    over: [P1, P2, P3, P4, X]
    t_lights: {L1: CityOut.b, L2: HarbourIn.b, L3: ParkIn.b}
    reversals: [S4-HarbourOut]
gates:
  traffic:
    exposes: [
      L1.advance, L1.stop_line, L1.cancel, L1.points_detected, S1-HarbourOut.announced, S1-ParkOut.announced,
      L2.advance, L2.stop_line, L2.cancel, L2.points_detected, S2-CityIn.announced,
      L3.advance, L3.stop_line, L3.cancel, L3.points_detected, S3-CityIn.announced,
      J.degraded,
    ]
    accepts: [J.controller_running]
