format: 1
name: A dark signal holds the one in rear at stop
principles: [S3, M1]
steps:
  - {expect: S1.yellow, within: 2s}
  - fault: {S2: dark}
  - {expect: S2.lamp_failed and not S1.proceed, within: 2s, throughout: 30s}
  - mend: S2
  - wait: 1s
  - command: S2.reset
  - {expect: S1.yellow, within: 1s}
