# The kind of failure at Ballantyne, 1998.
format: 1
name: A stored call clears nothing while a tram is still ahead
principles: [G5, S1]
steps:
  - tram: {name: A, enters: CityOut.a, code: HarbourOut, stops: [{piece: HarbourOut, at: 34m}]}
  - {expect: A.at_stop, within: 40s}
  - tram: {name: B, enters: CityOut.a, code: HarbourOut}
  - {expect: S1.called, within: 10s}
  - {expect: not S1.proceed and not B.passed_S1, throughout: 2min}
  - drive: {tram: A, do: go}
  - {expect: B.through, within: 60s}
