# A double junction. Outbound trams leave the city for the harbour or the park, and inbound trams join them.
format: 1
name: Junction
rulebook: nsw-light-rail
speed: 30km/h
timing: {release: 10s, throw: 4s}
track:
  CityOut: {length: 80m}
  P1: {kind: points, length: 15m, reverse: right}
  HarbourOut: {length: 35m}
  X: {kind: diamond, length: 12m}
  ParkOut: {length: 35m}
  HarbourIn: {length: 80m}
  ParkIn: {length: 80m}
  P2: {kind: points, length: 15m, reverse: right}
  CityIn: {length: 35m}
links:
  - [CityOut.b, P1.toe]
  - [P1.normal, HarbourOut.a]
  - [P1.reverse, X.a1]
  - [X.b1, ParkOut.a]
  - [HarbourIn.b, X.a2]
  - [X.b2, P2.normal]
  - [ParkIn.b, P2.reverse]
  - [P2.toe, CityIn.a]
signals:
  S1: {at: CityOut.b, sighting: 80m}
  S2: {at: HarbourIn.b, sighting: 80m}
  S3: {at: ParkIn.b, sighting: 80m}
