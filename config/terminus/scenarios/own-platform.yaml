format: 1
name: A mode holds until another is chosen, and diverts only from a platform that is taken
principles: [R7, S2]
steps:
  - {expect: mode.Fixed and not mode.Either, throughout: 1s}
  - command: mode.select_Either
  - {expect: mode.Either and not mode.Fixed, throughout: 1s}
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: In, at: 70m}]}
  - {expect: S1.ahead and S1.letter_1 and not S1.letter_2, within: 20s}
  - command: [Platform1.block, Platform2.block]
  - {expect: not S1-Platform1.diverted and not S1.letter_1, throughout: 1s}
  - command: Platform2.unblock
  - expect: S1-Platform1.diverted
  - command: mode.select_Fixed
  - {expect: mode.Fixed and not S1-Platform1.diverted, throughout: 1s}
