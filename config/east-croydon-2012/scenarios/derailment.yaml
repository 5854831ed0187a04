# Time 0 is 06:21:00 on 17 February 2012. The speeds are those that give the report's times.
format: 1
name: The points move under the second tram
principles: [P4, D6]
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
  # 06:23:13. The second tram passes COR07, and its request is stored.
  - {at: 132500ms, expect: COR07.occupied and stored, within: 1s}
  # 06:23:21. It enters the track circuit, which does not respond.
  - {at: 140500ms, expect: 2538.on_ECR06T and ECR06T.clear, within: 1s}
  - drive: {tram: "2538", speed: 5.6km/h}
  - {at: 146200ms, drive: {tram: "2545", do: go}}
  # 06:23:28. The first tram moves off over ECR10, with the second 3 m from the tips.
  - {at: 147500ms, expect: ECR06M.lies_normal and not ECR06M.drive_reverse}
  - {expect: ECR10.occupied and ECR06M.drive_reverse, within: 1s}
  # 06:23:30. The blades are still moving when it reaches them.
  - {at: 149500ms, expect: not 2538.reached_ECR06M}
  - {accident: derailment, within: 1s, saying: ECR06M moved under bogie 1 of 2538}
  - expect: ECR06M.drive_reverse and not (ECR06M.lies_normal or ECR06M.lies_reverse)
