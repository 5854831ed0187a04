format: 1
name: A tram for platform 2 takes it until it has left, and raises no alarm
principles: [R7]
steps:
  - always: not (ECR06M.missed_by_ECR06T or ECR06M.missed_by_Mass or ECR06M.missed_by_COR07 or ECR06M.out_of_sequence)
  - tram: {name: A, enters: Road.a, code: P2, stops: [{piece: Platform2, at: 76m}]}
  - {expect: not ECR06M.taken_reverse, throughout: 15s}
  - {expect: A.at_stop and ECR06M.taken_reverse and not ECR06M.taken_normal, within: 60s, throughout: 10s}
  - drive: {tram: A, do: go}
  - {expect: A.through and not ECR06M.taken_reverse, within: 30s}
