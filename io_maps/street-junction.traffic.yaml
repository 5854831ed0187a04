# The traffic controller's cabinet is wired to dry contacts. The road authority can also poll the same bits.
format: 1
gate: traffic
devices:
  cabinet:
    protocol: modbus
    host: 127.0.0.1
    port: 5030
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      J.controller_running: di 0
    outputs:
      healthy: coil 0   # the cable monitor
      L1.advance: coil 1
      L1.stop_line: coil 2
      L1.cancel: coil 3
      L1.points_detected: coil 4
      S1-HarbourOut.announced: coil 5
      S1-ParkOut.announced: coil 6
      L2.advance: coil 7
      L2.stop_line: coil 8
      L2.cancel: coil 9
      L2.points_detected: coil 10
      S2-CityIn.announced: coil 11
      L3.advance: coil 12
      L3.stop_line: coil 13
      L3.cancel: coil 14
      L3.points_detected: coil 15
      S3-CityIn.announced: coil 16
      J.degraded: coil 17
min_pulse:
  L1.advance: 1500ms
  L1.cancel: 1500ms
  L2.advance: 1500ms
  L2.cancel: 1500ms
  L3.advance: 1500ms
  L3.cancel: 1500ms
modbus_server:
  listen: 127.0.0.1:5502
  allow: [127.0.0.1]
  healthy: di 0
  heartbeat: ir 0
  exposes:
    L1.advance: di 1
    L1.stop_line: di 2
    L1.cancel: di 3
    L1.points_detected: di 4
    S1-HarbourOut.announced: di 5
    S1-ParkOut.announced: di 6
    L2.advance: di 7
    L2.stop_line: di 8
    L2.cancel: di 9
    L2.points_detected: di 10
    S2-CityIn.announced: di 11
    L3.advance: di 12
    L3.stop_line: di 13
    L3.cancel: di 14
    L3.points_detected: di 15
    S3-CityIn.announced: di 16
    J.degraded: di 17
