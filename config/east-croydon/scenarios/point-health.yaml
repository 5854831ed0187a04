format: 1
name: Drivers stop at an indicator without detection, and a slow throw raises an alarm
principles: [P7, P11]
throws: {ECR06M: 4.4s}
steps:
  - tram: {name: A, enters: Road.a, code: P2}
  - {expect: ECR06M.shows_right, within: 30s}
  - expect: ECR06M.slow and not ECR06M.failed
  - {expect: A.on_ECR06T, within: 10s}
  - fault: {ECR06M: undetected}
  - {expect: ECR06M.shows_stop, within: 1s}
  - {expect: not A.reached_ECR06M, throughout: 20s}
  - mend: ECR06M
  - {expect: A.through and ECR06M.slow, within: 60s}
