# A two-platform terminus. A facing crossover leads into platform 2, and a trailing one out of platform 1.
format: 1
name: Terminus
rulebook: uk-tramway
speed: 25km/h
timing: {release: 10s, throw: 4s, stagger: 300ms}
modes: [Fixed, Either]
track:
  In: {length: 80m}
  P1: {kind: points, length: 15m, reverse: right}
  Between: {length: 30m}
  P3: {kind: points, length: 15m, reverse: left}
  Platform1: {length: 45m}
  Out: {length: 60m}
  P2: {kind: points, length: 15m, reverse: right, works_with: P1}
  P4: {kind: points, length: 15m, reverse: left, works_with: P3}
  Ramp: {length: 15m}
  Platform2: {length: 45m}
links:
  - [In.b, P1.toe]
  - [P1.normal, Between.a]
  - [Between.b, P3.normal]
  - [P3.toe, Platform1.a]
  - [P1.reverse, P2.reverse]
  - [P3.reverse, P4.reverse]
  - [Out.b, P2.normal]
  - [P2.toe, P4.toe]
  - [P4.normal, Ramp.a]
  - [Ramp.b, Platform2.a]
buffers: [Platform1.b, Platform2.b]
signals:
  S1: {at: In.b, sighting: 80m}
  S2: {at: Platform1.a, sighting: 45m, stationary: true}
  S3: {at: Platform2.a, sighting: 45m, stationary: true}
routes:
  S1-Platform1: {code: "1", letter: "1", instead: {Either: S1-Platform2}}
  S1-Platform2: {code: "2", letter: "2"}
  # Paths that the track allows, but that trams are not signalled over.
  S1-Platform1-2: {omit: true}
  S2-In: {omit: true}
  S2-In-2: {omit: true}
  S3-In: {omit: true}
