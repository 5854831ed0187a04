# The devices of East block post, on loopback.
format: 1
devices:
  trackside:
    protocol: modbus
    host: 127.0.0.1
    port: 5130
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
      UpBerth.clear: di 8
      UpAdvance.clear: di 9
      DownApproach.clear: di 10
      DownBerth.clear: di 11
      DownClearing.clear: di 12
      DownStation.clear: di 13
      DownAdvance.clear: di 14
    outputs:
      Section.green: coil 0
      Distant.green: coil 1
      Home.green: coil 2
      Starter.green: coil 3
  # Each coil here is cabled to the input of the same number on block-west's link rack.
  link:
    protocol: modbus
    host: 127.0.0.1
    port: 5131
    unit: 1
    stale_after: 250ms
    watchdog: {profile: wago-750, timeout: 500ms}
    inputs:
      Down.no_train_in: di 0
      Down.train_sent_in: di 1
      Down.signal_on_in: di 2
      Down.agreeing_in: di 3
      Up.line_clear_in: di 4
      Up.line_normal_in: di 5
    outputs:
      Up.no_train: coil 0
      Up.train_sent: coil 1
      Up.signal_on: coil 2
      Up.agreeing: coil 3
      Down.line_clear: coil 4
      Down.line_normal: coil 5
