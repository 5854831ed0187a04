format: 1
name: Aspects step up as the line ahead clears, and a terminal platform gets yellow at best
principles: [M1]
steps:
  - {expect: S1.yellow, within: 2s}
  - command: S2-S3.request
  - {expect: S2.yellow and S1.double_yellow, within: 3s}
  - command: S3-Onward.request
  - {expect: S3.green and S2.green and S1.green, within: 3s}
  - set: {Onward.b_green: "off", Onward.b_proceed: "off"}
  - {expect: S3.yellow and S2.double_yellow and S1.green, within: 200ms}
  - command: [S2.cancel, S3.cancel]
  - expect: S1.yellow
  - wait: 20s
  - command: S2-Far.request
  - tram: {name: A, enters: Approach.a}
  - always: not S2.green and not S2.double_yellow
  - {expect: S2.yellow, within: 60s}
  - {expect: A.on_Far, within: 60s}
