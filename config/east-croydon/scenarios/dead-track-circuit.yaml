# The events of 17 February 2012, on the generated logic. Time 0 is 06:21:00.
format: 1
name: The second tram passes safely over a dead track circuit
principles: [P4, P11, R7]
throws: {ECR06M: 3.5s}
steps:
  - command: mode.select_B
  - at: 53s
    tram: {name: "2545", enters: Road.a, code: P3, speed: 12km/h, stops: [{piece: Platform3, at: 76m}]}
  # 06:22:14. The first tram passes COR07. It goes left, and stops short of ECR10.
  - {at: 73500ms, expect: COR07.occupied, within: 1s}
  - {at: 106200ms, tram: {name: "2538", enters: Road.a, code: P3, speed: 9.4km/h}}
  - {expect: 2545.at_stop and ECR10.clear, within: 25s}
  - fault: {ECR06T: dead}
  - fault: {ECR06T: level}
  - {expect: ECR06T.maladjusted, within: 2s}
  # 06:23:13. The second tram passes COR07. Platform 3 is taken, so the points throw now, and lock.
  - {at: 132500ms, expect: COR07.occupied and ECR06M.drive_reverse, within: 1s}
  - {expect: ECR06M.shows_right and ECR06M.held, within: 4s}
  - always: ECR06M.lies_reverse and ECR06M.held
  # 06:23:21. It enters the track circuit, which does not respond.
  - {at: 140500ms, expect: 2538.on_ECR06T and ECR06T.clear, within: 1s}
  - drive: {tram: "2538", speed: 5.6km/h}
  - {at: 146200ms, drive: {tram: "2545", do: go}}
  # 06:23:28. The first tram moves off over ECR10. Nothing happens, and no key moves the points either.
  - {at: 147500ms, expect: ECR10.occupied, within: 1s}
  - command: {ECR06M.key_normal: refused}
  - {expect: ECR06M.missed_by_ECR06T and ECR06M.out_of_sequence, within: 5s}
  - {expect: 2538.through and 2538.reached_Platform2, within: 2min}
