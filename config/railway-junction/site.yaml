# One line of a railway, with four-aspect signals. A branch leaves it for a terminal platform that takes two
# trains, and a siding joins it at a ground frame. Times and distances suit light, well-braked trains.
format: 1
name: Railway junction
rulebook: uk-railway
speed: 50km/h
vehicle: {length: 40m, braking: 1m/s2}
protection: {overlap: 45m}
timing: {release: 18s, throw: 5s}
track:
  Approach: {length: 160m}
  Outer: {length: 45m}
  Berth: {length: 130m}
  Stub: {length: 45m}
  P1: {kind: points, length: 25m, reverse: left}
  Main: {length: 130m}
  P3: {kind: points, length: 25m, reverse: left, worked: ground_frame}
  Onward: {length: 80m}
  Trap: {kind: points, length: 15m, reverse: left, worked: ground_frame, works_with: P3, trap: true, use: siding}
  Siding: {length: 70m, use: siding, speed: 15km/h}
  Curve: {length: 50m, speed: 25km/h}
  P2: {kind: points, length: 20m, reverse: left, speed: 25km/h}
  Near: {length: 55m, speed: 25km/h}
  Far: {length: 50m, speed: 25km/h}
  Return: {length: 80m, speed: 25km/h}
links:
  - [Approach.b, Outer.a]
  - [Outer.b, Berth.a]
  - [Berth.b, Stub.a]
  - [Stub.b, P1.toe]
  - [P1.normal, Main.a]
  - [Main.b, P3.normal]
  - [P3.toe, Onward.a]
  - [P3.reverse, Trap.reverse]
  - [Trap.toe, Siding.a]
  - [P1.reverse, Curve.a]
  - [Curve.b, P2.reverse]
  - [P2.toe, Near.a]
  - [Near.b, Far.a]
  - [P2.normal, Return.a]
buffers: [Far.b, Siding.b, Trap.normal]
signals:
  S1: {at: Approach.b, aspects: 4, sighting: 160m}
  S2: {at: Berth.b, aspects: 4, sighting: 130m, junction_indicator: true, train_stop: true}
  S3: {at: Main.b, aspects: 4, sighting: 130m}
  S4: {at: Near.a, sighting: 55m}
routes:
  S1-S2: {automatic: true}
  S2-Far: {call_on: true}
  S4-Approach: {omit: true}
ground_frames:
  GF: {points: [P3]}
