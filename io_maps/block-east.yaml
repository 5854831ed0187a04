# The devices of East block post, on loopback.
format: 1
devices:
  rack1:
    protocol: modbus
    host: 127.0.0.1
    port: 5130
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      Up.line_clear_in: di 0
      Up.line_normal_in: di 1
      Down.no_train_in: di 2
      Down.train_sent_in: di 3
      Down.signal_on_in: di 4
      Down.agreeing_in: di 5
      Section.stop_lit: di 6
      Section.proceed_lit: di 7
      Distant.stop_lit: di 8
      Distant.proceed_lit: di 9
      Home.stop_lit: di 10
      Home.proceed_lit: di 11
      Starter.stop_lit: di 12
      Starter.proceed_lit: di 13
      UpBerth.clear: di 14
      UpAdvance.clear: di 15
      DownApproach.clear: di 16
      DownBerth.clear: di 17
      DownClearing.clear: di 18
      DownStation.clear: di 19
      DownAdvance.clear: di 20
    outputs:
      Up.no_train: coil 0
      Up.train_sent: coil 1
      Up.signal_on: coil 2
      Up.agreeing: coil 3
      Down.line_clear: coil 4
      Down.line_normal: coil 5
      Section.green: coil 6
      Distant.green: coil 7
      Home.green: coil 8
      Starter.green: coil 9
