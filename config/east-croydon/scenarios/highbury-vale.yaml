# The kind of failure at Highbury Vale, not the details of that site.
format: 1
name: A following tram cannot call the points under the one ahead, even after a power cycle
principles: [P4, G4]
steps:
  - fault: {ECR06T: dead}
  - tram: {name: Ahead, enters: Road.a, code: P3, stops: [{piece: ECR06M, at: 1m}]}
  - always: ECR06M.lies_normal
  - {expect: Ahead.at_stop, within: 40s}
  # No detector sees the tram on the blades.
  - tram: {name: Behind, enters: Road.a, code: P2}
  - {expect: ECR06M.called_P2 and ECR06M.followed, within: 30s}
  - {expect: not ECR06M.moving, throughout: 10s}
  - drive: {tram: Ahead, do: go}
  - {expect: ECR06M.out_of_sequence, within: 5s}
  - {expect: Ahead.through and StopLine.occupied, within: 60s}
  - restart: {down: 5s}
  - {expect: ECR06M.lies_normal and not Behind.reached_ECR06T, throughout: 30s}
  - expect: ECR06M.out_of_sequence
  - command: {ECR06M.key_reverse: refused}
