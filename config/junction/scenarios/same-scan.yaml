# Each would rely on the other's signal to protect its flank.
format: 1
name: Of two conflicting routes asked for in one scan, one wins
principles: [R1, G5]
steps:
  - always: not (S1-ParkOut.set and S2-CityIn.set)
  - command: {S1-ParkOut.request: taken, S2-CityIn.request: refused}
  - {expect: S1.shows_proceed and S2.shows_stop, within: 6s, throughout: 10s}
