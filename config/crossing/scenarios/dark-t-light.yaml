format: 1
name: A dark red T stops the road, and its light gives no white until it is mended and reset
principles: [X2, S3]
steps:
  - {expect: Road.shows_go and Path.shows_go, within: 20s}
  - fault: {T1: stop_lamp, T2: stop_lamp, T3: stop_lamp, T4: stop_lamp}
  - {expect: T1.lamp_failed and T2.lamp_failed and T3.lamp_failed and T4.lamp_failed, within: 2s}
  - {expect: not Road.shows_go and not Path.shows_go, throughout: 10s}
  - mend: [T1, T2, T3, T4]
  - {expect: Road.shows_go and Path.shows_go, within: 10s}
  - command: [T1.call, T2.call, T3.call, T4.call]
  - {expect: Road.shows_go and Path.shows_go and not (T1.white or T2.white or T3.white or T4.white), throughout: 30s}
  - command: [T1.reset, T2.reset, T3.reset, T4.reset]
  - {expect: T1.shows_white and T2.shows_white and T3.shows_white and T4.shows_white, within: 30s}
