format: 1
name: A failed throw can be keyed again for a waiting tram, but not once it has its indication
principles: [P4, P5, P7]
steps:
  - fault: {ECR06M: obstructed}
  - tram: {name: A, enters: Road.a, code: P2, stops: [{piece: Approach, at: 29m}]}
  - {expect: A.at_stop and ECR06M.failed and ECR06M.shows_stop, within: 40s}
  - mend: ECR06M
  - {expect: ECR06M.shows_stop and not ECR06M.moving, throughout: 10s}
  - command: ECR06M.key_reverse
  - {expect: ECR06M.shows_right, within: 3s}
  - command: ECR06M.key_centre
  - wait: 1s
  - command: {ECR06M.key_normal: refused}
  # The driver has been shown the way, so the lock outlasts the detection.
  - fault: {ECR06M: undetected}
  - {expect: ECR06M.shows_stop and ECR06M.held, within: 1s}
  - wait: 1s
  - command: {ECR06M.key_normal: refused}
  - mend: ECR06M
  - drive: {tram: A, do: go}
  - {expect: A.through and A.reached_Platform2 and not ECR06M.held, within: 60s}
