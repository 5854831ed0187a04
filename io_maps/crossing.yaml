# The devices of Crossing, on loopback.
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
      Road.stop_lit: di 0
      Road.proceed_lit: di 1
      Road.clear_DownRoad: di 2
      Road.clear_UpRoad: di 3
      T1.stop_lit: di 4
      T1.proceed_lit: di 5
      T1.advance_loop: di 6
      T1.stop_line_loop: di 7
      T2.stop_lit: di 8
      T2.proceed_lit: di 9
      T2.advance_loop: di 10
      T2.stop_line_loop: di 11
      Path.stop_lit: di 12
      Path.proceed_lit: di 13
      Path.clear_DownPath: di 14
      Path.clear_UpPath: di 15
      T3.stop_lit: di 16
      T3.proceed_lit: di 17
      T3.advance_loop: di 18
      T3.stop_line_loop: di 19
      T4.stop_lit: di 20
      T4.proceed_lit: di 21
      T4.advance_loop: di 22
      T4.stop_line_loop: di 23
    outputs:
      Road.go: coil 0
      Road.amber: coil 1
      T1.white: coil 2
      T1.yellow: coil 3
      T2.white: coil 4
      T2.yellow: coil 5
      Path.go: coil 6
      Path.amber: coil 7
      Path.sounder: coil 8
      T3.white: coil 9
      T3.yellow: coil 10
      T4.white: coil 11
      T4.yellow: coil 12
  rack2:
    protocol: modbus
    host: 127.0.0.1
    port: 5021
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      DownWest.clear: di 0
      DownToRoad.clear: di 1
      DownRoad.clear: di 2
      DownMiddle.clear: di 3
      DownToPath.clear: di 4
      DownPath.clear: di 5
      DownEast.clear: di 6
      UpEast.clear: di 7
      UpToPath.clear: di 8
      UpPath.clear: di 9
      UpMiddle.clear: di 10
      UpToRoad.clear: di 11
      UpRoad.clear: di 12
      UpWest.clear: di 13
    outputs:
      DownWest.reset_counter: coil 0
      DownToRoad.reset_counter: coil 1
      DownRoad.reset_counter: coil 2
      DownMiddle.reset_counter: coil 3
      DownToPath.reset_counter: coil 4
      DownPath.reset_counter: coil 5
      DownEast.reset_counter: coil 6
      UpEast.reset_counter: coil 7
      UpToPath.reset_counter: coil 8
      UpPath.reset_counter: coil 9
      UpMiddle.reset_counter: coil 10
      UpToRoad.reset_counter: coil 11
      UpRoad.reset_counter: coil 12
      UpWest.reset_counter: coil 13
