format: 1
name: A throw that overruns is cut off, alarms, and is not tried again unasked
principles: [P1, P5, P10]
steps:
  - fault: {P1: obstructed}
  - tram: {name: A, enters: CityOut.a, code: ParkOut}
  - {expect: P1.drive_reverse, within: 5s, throughout: 3900ms}
  - {expect: P1.failed and not P1.drive_reverse, within: 300ms}
  - mend: P1
  - {expect: not P1.moving and not S1.proceed, throughout: 40s}
  - drive: {tram: A, code: []}
  - command: S1.cancel
  - wait: 1s
  - command: P1.key_reverse
  - {expect: P1.set_reverse and not P1.failed, within: 5s}
