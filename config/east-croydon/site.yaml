# The westbound approach to East Croydon, driven on sight, with the logic that the principles generate.
# Distances follow the RAIB report on the derailment of 17 February 2012. The stop-line loop, the measured
# receiver level and the lower speed limit are additions, and the track circuit's name is made up.
format: 1
name: East Croydon
rulebook: uk-tramway
speed: 25km/h
detection: none
vehicle: {length: 30m}
timing: {release: 8s, throw: 5s}
modes: [A, B]
track:
  Road: {length: 60m}
  Approach: {length: 30.9m, speed: 12km/h}
  ECR06T: {length: 14.1m, speed: 12km/h}
  ECR06M: {kind: points, length: 20m, normal: left, reverse: right, worked: local, indicator: true}
  Platform3: {length: 100m}
  Platform2: {length: 100m}
links:
  - [Road.b, Approach.a]
  - [Approach.b, ECR06T.a]
  - [ECR06T.b, ECR06M.toe]
  - [ECR06M.normal, Platform3.a]
  - [ECR06M.reverse, Platform2.a]
sections:
  ECR06T: {detection: track_circuit, level: true}
detectors:
  COR07: {piece: Approach, at: 10m}
  StopLine: {piece: Approach, at: 27m, length: 3m}
  Mass: {kind: mass, piece: ECR06M, at: 2m}
  ECR10: {piece: Platform3, at: 78m}
  ECR09: {piece: Platform2, at: 78m}
controllers:
  ECR06M:
    call: COR07
    wait: StopLine
    passage: [ECR06T, Mass]
    codes: {P3: normal, P2: reverse}
    platforms: {normal: ECR10, reverse: ECR09}
    divert: {B: [P3]}
    sighting: 40m
