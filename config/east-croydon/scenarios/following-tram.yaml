format: 1
name: A stored call acts only when its tram stands alone at the stop line
principles: [P3, P4, P7, R7]
steps:
  - always: not (ECR06M.out_of_sequence or ECR06M.overdue or ECR06M.slow)
  - always: not (ECR06M.missed_by_COR07 or ECR06M.missed_by_StopLine)
  - tram: {name: A, enters: Road.a, code: P3, stops: [{piece: ECR06M, at: 10m}]}
  - {expect: A.at_stop and ECR06M.shows_left, within: 40s}
  - tram: {name: B, enters: Road.a, code: P2, stops: [{piece: Approach, at: 14m}]}
  - {expect: B.at_stop and ECR06M.call_received, within: 40s}
  - drive: {tram: A, do: go}
  # The points are clear, but nothing shows where B is.
  - {expect: not ECR06M.followed, within: 20s}
  - {expect: ECR06M.called_P2 and ECR06M.lies_normal and ECR06M.held, throughout: 20s}
  - drive: {tram: B, do: go}
  - {expect: StopLine.occupied, within: 15s}
  - {expect: ECR06M.lies_normal, throughout: 2500ms}
  - {expect: ECR06M.shows_stop, within: 2s}
  - {expect: ECR06M.shows_right and not B.reached_ECR06T, within: 4s}
  - {expect: B.through and B.reached_Platform2, within: 60s}
  - expect: not ECR06M.held and not ECR06M.call_received
