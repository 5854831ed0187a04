# The street junction's devices: two Modbus racks, on loopback.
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
      L1.advance_loop: di 0
      L1.stop_line_loop: di 1
      L2.advance_loop: di 2
      L2.stop_line_loop: di 3
      L3.advance_loop: di 4
      L3.stop_line_loop: di 5
      J.road_stopped: di 6
      S1.stop_lit: di 7
      S1.proceed_lit: di 8
      S2.stop_lit: di 9
      S2.proceed_lit: di 10
      S3.stop_lit: di 11
      S3.proceed_lit: di 12
      S4.stop_lit: di 13
      S4.proceed_lit: di 14
      S1.call_HarbourOut: di 15
      S1.call_ParkOut: di 16
      S2.call_CityIn: di 17
      S3.call_CityIn: di 18
      S4.call_HarbourOut: di 19
      P4.normal_closed: di 20
      P4.normal_open: di 21
      P4.reverse_closed: di 22
      P4.reverse_open: di 23
      P4.lock_in: di 24
      P4.on_power: di 25
      P1.normal_closed: di 26
      P1.normal_open: di 27
      P1.reverse_closed: di 28
      P1.reverse_open: di 29
      P1.lock_in: di 30
      P1.on_power: di 31
      P4.clear: di 32
      P1.clear: di 33
    outputs:
      J.road_free: coil 0
      S1.ahead: coil 1
      S1.right: coil 2
      S2.ahead: coil 3
      S3.ahead: coil 4
      S4.left: coil 5
      S1.call_received: coil 6
      S2.call_received: coil 7
      S3.call_received: coil 8
      S4.call_received: coil 9
      P1.drive_normal: coil 10
      P1.drive_reverse: coil 11
      P4.drive_normal: coil 12
      P4.drive_reverse: coil 13
      P4.reset_counter: coil 14
      P1.reset_counter: coil 15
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
      P3.normal_closed: di 6
      P3.normal_open: di 7
      P3.reverse_closed: di 8
      P3.reverse_open: di 9
      P3.lock_in: di 10
      P3.on_power: di 11
      CityOut.clear: di 12
      HarbourOut.clear: di 13
      X.clear: di 14
      ParkOut.clear: di 15
      HarbourIn.clear: di 16
      ParkIn.clear: di 17
      P2.clear: di 18
      P3.clear: di 19
      CityIn.clear: di 20
    outputs:
      P2.drive_normal: coil 0
      P2.drive_reverse: coil 1
      P3.drive_normal: coil 2
      P3.drive_reverse: coil 3
      CityOut.reset_counter: coil 4
      HarbourOut.reset_counter: coil 5
      X.reset_counter: coil 6
      ParkOut.reset_counter: coil 7
      HarbourIn.reset_counter: coil 8
      ParkIn.reset_counter: coil 9
      P2.reset_counter: coil 10
      P3.reset_counter: coil 11
      CityIn.reset_counter: coil 12
