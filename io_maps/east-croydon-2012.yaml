# The cabinet without the stop-line loop and the receiver level. It is for `emulate`: `run` refuses this site.
format: 1
devices:
  cabinet:
    protocol: modbus
    host: 127.0.0.1
    port: 5020
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      COR07.clear: di 0
      COR07.call_P3: di 1
      COR07.call_P2: di 2
      ECR06T.clear: di 6
      Mass.clear: di 7
      ECR10.clear: di 8
      ECR09.clear: di 9
      ECR06M.normal_closed: di 10
      ECR06M.normal_open: di 11
      ECR06M.reverse_closed: di 12
      ECR06M.reverse_open: di 13
      ECR06M.lock_in: di 14
      ECR06M.on_power: di 15
    outputs:
      ECR06M.drive_normal: coil 0
      ECR06M.drive_reverse: coil 1
      ECR06M.indicator_left: coil 2
      ECR06M.indicator_right: coil 3
      ECR06M.call_received: coil 4
