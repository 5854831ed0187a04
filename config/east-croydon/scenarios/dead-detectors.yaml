format: 1
name: A dead mass detector or loop is named, and a reset restores working
principles: [P4, P11]
steps:
  - fault: {Mass: dead}
  - tram: {name: A, enters: Road.a, code: P3}
  - {expect: A.on_ECR06M, within: 40s}
  - command: {ECR06M.reset_controller: refused}
  - {expect: A.through and ECR06M.missed_by_Mass and ECR06M.out_of_sequence, within: 60s}
  - command: {ECR06M.key_reverse: refused}
  - mend: Mass
  - command: ECR06M.reset_controller
  - expect: not (ECR06M.missed_by_Mass or ECR06M.out_of_sequence or ECR06M.held)
  # A tram that the call loop misses is served at the stop line.
  - fault: {COR07: dead}
  - tram: {name: B, enters: Road.a, code: P2}
  - {expect: B.through and B.reached_Platform2 and ECR06M.missed_by_COR07, within: 90s}
  - mend: COR07
  - fault: {StopLine: dead}
  - expect: not ECR06M.missed_by_StopLine
  - tram: {name: C, enters: Road.a, code: P3}
  - {expect: C.through and ECR06M.missed_by_StopLine and not ECR06M.out_of_sequence, within: 90s}
