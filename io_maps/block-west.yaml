# The devices of West block post, on loopback.
format: 1
devices:
  rack1:
    protocol: modbus
    host: 127.0.0.1
    port: 5120
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      Down.line_clear_in: di 0
      Down.line_normal_in: di 1
      Up.no_train_in: di 2
      Up.train_sent_in: di 3
      Up.signal_on_in: di 4
      Up.agreeing_in: di 5
      Section.stop_lit: di 6
      Section.proceed_lit: di 7
      Distant.stop_lit: di 8
      Distant.proceed_lit: di 9
      Home.stop_lit: di 10
      Home.proceed_lit: di 11
      Starter.stop_lit: di 12
      Starter.proceed_lit: di 13
      DownBerth.clear: di 14
      DownAdvance.clear: di 15
      UpApproach.clear: di 16
      UpBerth.clear: di 17
      UpClearing.clear: di 18
      UpStation.clear: di 19
      UpAdvance.clear: di 20
    outputs:
      Down.no_train: coil 0
      Down.train_sent: coil 1
      Down.signal_on: coil 2
      Down.agreeing: coil 3
      Up.line_clear: coil 4
      Up.line_normal: coil 5
      Section.green: coil 6
      Distant.green: coil 7
      Home.green: coil 8
      Starter.green: coil 9
