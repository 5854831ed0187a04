# The devices of Railway junction, on loopback.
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
      GF.levers_locked: di 0
      Trap.interrupter_whole: di 1
      S2.train_stop_lowered: di 2
      S2.train_stop_raised: di 3
      S2.indicator_left_lit: di 4
      Onward.b_proceed: di 5
      Return.b_proceed: di 6
      Onward.b_green: di 7
      S1.stop_lit: di 8
      S1.proceed_lit: di 9
      S2.stop_lit: di 10
      S2.proceed_lit: di 11
      S3.stop_lit: di 12
      S3.proceed_lit: di 13
      S4.stop_lit: di 14
      S4.proceed_lit: di 15
      Trap.normal_closed: di 16
      Trap.normal_open: di 17
      Trap.reverse_closed: di 18
      Trap.reverse_open: di 19
      Trap.lock_in: di 20
      Onward.clear: di 21
      Trap.clear: di 22
      Return.clear: di 23
    outputs:
      GF.release: coil 0
      S2.train_stop_down: coil 1
      S2.indicator_left: coil 2
      S1.yellow: coil 3
      S1.double_yellow: coil 4
      S1.green: coil 5
      S2.call_on: coil 6
      S2.yellow: coil 7
      S2.double_yellow: coil 8
      S2.green: coil 9
      S3.yellow: coil 10
      S3.double_yellow: coil 11
      S3.green: coil 12
      S4.yellow: coil 13
      S4.green: coil 14
  rack2:
    protocol: modbus
    host: 127.0.0.1
    port: 5021
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      P1.normal_closed: di 0
      P1.normal_open: di 1
      P1.reverse_closed: di 2
      P1.reverse_open: di 3
      P1.lock_in: di 4
      P1.on_power: di 5
      P3.normal_closed: di 6
      P3.normal_open: di 7
      P3.reverse_closed: di 8
      P3.reverse_open: di 9
      P3.lock_in: di 10
      P2.normal_closed: di 11
      P2.normal_open: di 12
      P2.reverse_closed: di 13
      P2.reverse_open: di 14
      P2.lock_in: di 15
      P2.on_power: di 16
      Approach.clear: di 17
      Outer.clear: di 18
      Berth.clear: di 19
      Stub.clear: di 20
      P1.clear: di 21
      Main.clear: di 22
      P3.clear: di 23
      Siding.clear: di 24
      Curve.clear: di 25
      P2.clear: di 26
      Near.clear: di 27
      Far.clear: di 28
    outputs:
      P1.release: coil 0
      P2.release: coil 1
      P1.drive_normal: coil 2
      P1.drive_reverse: coil 3
      P2.drive_normal: coil 4
      P2.drive_reverse: coil 5
