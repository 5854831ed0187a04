# The devices of Single line, on loopback.
format: 1
devices:
  rack1:
    protocol: modbus
    host: 127.0.0.1
    port: 5020
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      S1.in_loop: di 0
      S1.out_loop: di 1
      S2.in_loop: di 2
      S2.out_loop: di 3
      S4.in_loop: di 4
      S4.out_loop: di 5
      S3.in_loop: di 6
      S3.out_loop: di 7
      S1.stop_lit: di 8
      S1.proceed_lit: di 9
      S2.stop_lit: di 10
      S2.proceed_lit: di 11
      S3.stop_lit: di 12
      S3.proceed_lit: di 13
      S4.stop_lit: di 14
      S4.proceed_lit: di 15
      P1.normal_closed: di 16
      P1.normal_open: di 17
      P1.reverse_closed: di 18
      P1.reverse_open: di 19
      P2.normal_closed: di 20
      P2.normal_open: di 21
      P2.reverse_closed: di 22
      P2.reverse_open: di 23
      P1.clear: di 24
      P2.clear: di 25
    outputs:
      P1.indicator_left: coil 0
      P1.indicator_right: coil 1
      P2.indicator_left: coil 2
      P2.indicator_right: coil 3
      S1.ahead: coil 4
      S2.ahead: coil 5
      S3.ahead: coil 6
      S4.ahead: coil 7
      P1.reset_counter: coil 8
      P2.reset_counter: coil 9
  rack2:
    protocol: modbus
    host: 127.0.0.1
    port: 5021
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      P3.normal_closed: di 0
      P3.normal_open: di 1
      P3.reverse_closed: di 2
      P3.reverse_open: di 3
      P4.normal_closed: di 4
      P4.normal_open: di 5
      P4.reverse_closed: di 6
      P4.reverse_open: di 7
      WestIn.clear: di 8
      WestOut.clear: di 9
      Cutting.clear: di 10
      LoopEast.clear: di 11
      LoopWest.clear: di 12
      P3.clear: di 13
      Viaduct.clear: di 14
      P4.clear: di 15
      EastIn.clear: di 16
      EastOut.clear: di 17
    outputs:
      P3.indicator_left: coil 0
      P3.indicator_right: coil 1
      P4.indicator_left: coil 2
      P4.indicator_right: coil 3
      West.spas: coil 4
      East.spas: coil 5
      WestIn.reset_counter: coil 6
      WestOut.reset_counter: coil 7
      Cutting.reset_counter: coil 8
      LoopEast.reset_counter: coil 9
      LoopWest.reset_counter: coil 10
      P3.reset_counter: coil 11
      Viaduct.reset_counter: coil 12
      P4.reset_counter: coil 13
      EastIn.reset_counter: coil 14
      EastOut.reset_counter: coil 15
