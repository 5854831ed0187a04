format: 1
name: A loop that hears a tram which is not there locks the points until a reset
principles: [P4, G1]
steps:
  - fault: {COR07: occupied}
  - wait: 1s
  - mend: COR07
  - tram: {name: A, enters: Road.a, code: P2}
  - {expect: A.standing and StopLine.occupied, within: 40s}
  - {expect: ECR06M.lies_normal and not ECR06M.overdue, throughout: 90s}
  - {expect: ECR06M.overdue and ECR06M.lies_normal, within: 20s}
  - command: ECR06M.reset_controller
  - {expect: not ECR06M.overdue, within: 1s}
  - {expect: A.through and A.reached_Platform2 and not ECR06M.held, within: 60s}
