format: 1
name: Waiting calls are served in the order in which they came
principles: [R1]
steps:
  - command: S1-ParkOut.request
  - tram: {name: First, waits_at: S2, code: CityIn}
  - wait: 3s
  - tram: {name: Second, waits_at: S3, code: CityIn}
  - {expect: not S2.proceed and not S3.proceed, throughout: 10s}
  - command: S1.cancel
  - {expect: First.passed_S2, within: 20s}
  - expect: not Second.passed_S3
  - {expect: Second.through, within: 90s}
