# The devices of Terminus, on loopback.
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
      S1.stop_lit: di 0
      S1.proceed_lit: di 1
      S2.stop_lit: di 2
      S2.proceed_lit: di 3
      S3.stop_lit: di 4
      S3.proceed_lit: di 5
      S1.call_1: di 6
      S1.call_2: di 7
      S2.call_Out: di 8
      S3.call_Out: di 9
      S2.tram_stationary: di 10
      S3.tram_stationary: di 11
      P1.normal_closed: di 12
      P1.normal_open: di 13
      P1.reverse_closed: di 14
      P1.reverse_open: di 15
      P1.lock_in: di 16
      P1.on_power: di 17
      P3.normal_closed: di 18
      P3.normal_open: di 19
      P3.reverse_closed: di 20
      P3.reverse_open: di 21
      P3.lock_in: di 22
      P3.on_power: di 23
      P1.clear: di 24
      P3.clear: di 25
    outputs:
      S1.letter_1: coil 0
      S1.letter_2: coil 1
      S1.ahead: coil 2
      S1.right: coil 3
      S2.left: coil 4
      S3.ahead: coil 5
      S1.call_received: coil 6
      S2.call_received: coil 7
      S3.call_received: coil 8
      P1.drive_normal: coil 9
      P1.drive_reverse: coil 10
      P3.drive_normal: coil 11
      P3.drive_reverse: coil 12
      P1.reset_counter: coil 13
      P3.reset_counter: coil 14
  rack2:
    protocol: modbus
    host: 127.0.0.1
    port: 5021
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      P2.normal_closed: di 0
      P2.normal_open: di 1
      P2.reverse_closed: di 2
      P2.reverse_open: di 3
      P2.lock_in: di 4
      P2.on_power: di 5
      P4.normal_closed: di 6
      P4.normal_open: di 7
      P4.reverse_closed: di 8
      P4.reverse_open: di 9
      P4.lock_in: di 10
      P4.on_power: di 11
      In.clear: di 12
      Between.clear: di 13
      Platform1.clear: di 14
      Out.clear: di 15
      P2.clear: di 16
      P4.clear: di 17
      Ramp.clear: di 18
      Platform2.clear: di 19
    outputs:
      P2.drive_normal: coil 0
      P2.drive_reverse: coil 1
      P4.drive_normal: coil 2
      P4.drive_reverse: coil 3
      In.reset_counter: coil 4
      Between.reset_counter: coil 5
      Platform1.reset_counter: coil 6
      Out.reset_counter: coil 7
      P2.reset_counter: coil 8
      P4.reset_counter: coil 9
      Ramp.reset_counter: coil 10
      Platform2.reset_counter: coil 11
