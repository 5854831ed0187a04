# The devices of West block post, on loopback.
format: 1
devices:
  trackside:
    protocol: modbus
    host: 127.0.0.1
    port: 5120
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      Section.stop_lit: di 0
      Section.proceed_lit: di 1
      Distant.stop_lit: di 2
      Distant.proceed_lit: di 3
      Home.stop_lit: di 4
      Home.proceed_lit: di 5
      Starter.stop_lit: di 6
      Starter.proceed_lit: di 7
      DownBerth.clear: di 8
      DownAdvance.clear: di 9
      UpApproach.clear: di 10
      UpBerth.clear: di 11
      UpClearing.clear: di 12
      UpStation.clear: di 13
      UpAdvance.clear: di 14
    outputs:
      Section.green: coil 0
      Distant.green: coil 1
      Home.green: coil 2
      Starter.green: coil 3
  # Each coil here is cabled to the input of the same number on block-east's link rack.
  link:
    protocol: modbus
    host: 127.0.0.1
    port: 5121
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      Up.no_train_in: di 0
      Up.train_sent_in: di 1
      Up.signal_on_in: di 2
      Up.agreeing_in: di 3
      Down.line_clear_in: di 4
      Down.line_normal_in: di 5
    outputs:
      Down.no_train: coil 0
      Down.train_sent: coil 1
      Down.signal_on: coil 2
      Down.agreeing: coil 3
      Up.line_clear: coil 4
      Up.line_normal: coil 5
