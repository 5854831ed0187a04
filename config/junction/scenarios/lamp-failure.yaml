format: 1
name: A signal whose proceed lamp is out goes back to stop and alarms
principles: [S3]
steps:
  - fault: {S1: proceed_lamp}
  - command: S1-HarbourOut.request
  - {expect: S1.lamp_failed and S1.shows_stop, within: 2s, throughout: 20s}
  - mend: S1
  - command: S1.reset
  - {expect: S1.shows_proceed and not S1.lamp_failed, within: 1s, throughout: 10s}
