# The junction's devices, on loopback: axle counters over OPC UA, and all else on two Modbus racks.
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
      S1.call_HarbourOut: di 6
      S1.call_ParkOut: di 7
      S2.call_CityIn: di 8
      S3.call_CityIn: di 9
      P1.normal_closed: di 10
      P1.normal_open: di 11
      P1.reverse_closed: di 12
      P1.reverse_open: di 13
      P1.lock_in: di 14
      P1.on_power: di 15
    outputs:
      S1.ahead: coil 0
      S1.right: coil 1
      S2.ahead: coil 2
      S3.ahead: coil 3
      S1.call_received: coil 4
      S2.call_received: coil 5
      S3.call_received: coil 6
      P1.drive_normal: coil 7
      P1.drive_reverse: coil 8
      P1.reset_counter: coil 9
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
    outputs:
      P2.drive_normal: coil 0
      P2.drive_reverse: coil 1
      CityOut.reset_counter: coil 2
      HarbourOut.reset_counter: coil 3
      X.reset_counter: coil 4
      ParkOut.reset_counter: coil 5
      HarbourIn.reset_counter: coil 6
      ParkIn.reset_counter: coil 7
      P2.reset_counter: coil 8
      CityIn.reset_counter: coil 9
  axle_counters:
    protocol: opcua
    url: opc.tcp://127.0.0.1:4840
    security: none
    stale_after: 250ms
    inputs:
      CityOut.clear: nsu=urn:example:axle_counters;s=CityOut.clear
      P1.clear: nsu=urn:example:axle_counters;s=P1.clear
      HarbourOut.clear: nsu=urn:example:axle_counters;s=HarbourOut.clear
      X.clear: nsu=urn:example:axle_counters;s=X.clear
      ParkOut.clear: nsu=urn:example:axle_counters;s=ParkOut.clear
      HarbourIn.clear: nsu=urn:example:axle_counters;s=HarbourIn.clear
      ParkIn.clear: nsu=urn:example:axle_counters;s=ParkIn.clear
      P2.clear: nsu=urn:example:axle_counters;s=P2.clear
      CityIn.clear: nsu=urn:example:axle_counters;s=CityIn.clear
