# The westbound approach to East Croydon, with its logic as the RAIB report on the derailment of
# 17 February 2012 describes it. The rules are a reading of that report, not the installed program.
format: 1
name: East Croydon 2012
unsafe: It reproduces the logic that moved the points under a tram on 17 February 2012.
rulebook: uk-tramway
speed: 25km/h
detection: none
vehicle: {length: 30m}
timing: {release: 8s, throw: 5s}
modes: [A, B]
track:
  Road: {length: 60m}
  Approach: {length: 30.9m}
  ECR06T: {length: 14.1m}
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
  ECR06T: {detection: track_circuit}
detectors:
  COR07: {piece: Approach, at: 10m}
  Mass: {kind: mass, piece: ECR06M, at: 2m}
  ECR10: {piece: Platform3, at: 78m}
  ECR09: {piece: Platform2, at: 78m}
controllers:
  ECR06M:
    call: COR07
    passage: [ECR06T, Mass]
    codes: {P3: normal, P2: reverse}
    platforms: {normal: ECR10, reverse: ECR09}
    divert: {B: [P3]}

replaces: [ECR06M]
rules:
  # In mode B a request is stored until a platform loop has heard the tram before.
  comes: r_trig(COR07.occupied)
  arrives: r_trig(ECR10.occupied or ECR09.occupied)
  let_go: (comes or stored) and (arrives or not (mode.B and on_its_way))
  stored: (comes or stored) and not let_go
  on_its_way: let_go or (on_its_way and not arrives)
  ECR06M.asked_normal: let_go and ECR06M.wanted_normal
  ECR06M.asked_reverse: let_go and ECR06M.wanted_reverse
  # A call locks nothing. The track circuit does, and only it switches the mass detector on.
  ECR06M.holding: not ECR06T.clear or (ECR06M.holding and not Mass.clear)
  # The report tells of no other request to throw them.
  ECR06M.keying_normal: "false"
  ECR06M.keying_reverse: "false"
  # Nothing compares one detector with another.
  ECR06M.out_of_sequence: "false"
  ECR06M.missed_by_ECR06T: "false"
  ECR06M.missed_by_Mass: "false"
  ECR06M.missed_by_COR07: "false"
