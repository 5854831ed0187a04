format: 1
name: An outage is no passage, and a lost store locks the points until a reset
principles: [G2, G4, P4]
steps:
  - tram: {name: A, enters: Road.a, code: P3, stops: [{piece: Approach, at: 20m}]}
  - {expect: A.at_stop and ECR06M.engaged, within: 40s}
  - outage: [ECR06T, Mass]
  - wait: 3s
  - restore: [ECR06T, Mass]
  - {expect: ECR06M.engaged and ECR06M.held and not ECR06M.out_of_sequence, throughout: 5s}
  - restart: {down: 2s}
  - wait: 12s
  - command: {ECR06M.key_reverse: refused}
  - {expect: ECR06M.overdue, within: 2min}
  - drive: {tram: A, do: go}
  - {expect: A.through and not ECR06M.held and not ECR06M.overdue, within: 60s}
  - restart: {store: unreadable}
  - wait: 12s
  - command: [site.resume, movement.abandon, ECR06T.unblock, ECR06T.unremind, ECR06T.reset]
  - command: [ECR06M.unblock_points, ECR06M.unremind_points, ECR06M.key_centre]
  - wait: 1s
  - command: {ECR06M.key_reverse: refused}
  - command: ECR06M.reset_controller
  - tram: {name: B, enters: Road.a, code: P2}
  - {expect: B.through and B.reached_Platform2, within: 90s}
