format: 1
name: A train stop that is not proved where it is driven alarms, and holds the signal in rear
principles: [M6]
steps:
  - {expect: S1.shows_proceed, within: 5s}
  - set: {S2.train_stop_raised: off}
  - {expect: S2.train_stop_failed and S1.shows_stop, within: 6s}
  - set: {S2.train_stop_lowered: on}
  - {expect: S2.train_stop_failed, throughout: 1s}
  - set: {S2.train_stop_raised: on}
  - {expect: S2.train_stop_failed, throughout: 1s}
  - set: {S2.train_stop_lowered: off}
  - {expect: not S2.train_stop_failed, within: 1s}
  - always: not S2.shows_proceed
  - command: S2-S3.request
  - {expect: S2.train_stop_down and S2.train_stop_failed, within: 15s}
  - set: {S2.train_stop_raised: off}
  - {expect: S2.train_stop_failed, throughout: 1s}
  - set: {S2.train_stop_lowered: on, S2.train_stop_raised: on}
  - {expect: S2.train_stop_failed, throughout: 1s}
