format: 1
name: Mode B picks the other platform, as things stand when the call is acted on
principles: [R7]
steps:
  - tram: {name: A, enters: Road.a, code: P3, stops: [{piece: Platform3, at: 76m}]}
  - {expect: A.at_stop and ECR06M.taken_normal, within: 60s}
  - command: mode.select_B
  - command: ECR06M.block_points
  - tram: {name: B, enters: Road.a, code: P3, stops: [{piece: Approach, at: 29m}]}
  - {expect: B.at_stop and ECR06M.wanted_reverse and ECR06M.lies_normal, within: 40s}
  # Platform 3 falls vacant while the call is stored.
  - drive: {tram: A, do: go}
  - {expect: A.through and ECR06M.wanted_normal, within: 20s}
  - command: ECR06M.unblock_points
  - {expect: ECR06M.lies_normal, throughout: 5s}
  - drive: {tram: B, do: go, stops: [{piece: Platform3, at: 76m}]}
  - {expect: B.on_Platform3 and B.at_stop, within: 60s}
  - tram: {name: C, enters: Road.a, code: P3}
  - {expect: C.through and C.reached_Platform2, within: 90s}
  - command: mode.select_A
  - tram: {name: D, enters: Road.a, code: P3}
  - {expect: D.on_Platform3, within: 60s}
