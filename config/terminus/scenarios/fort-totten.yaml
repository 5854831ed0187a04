# The kind of failure at Fort Totten, 2009.
format: 1
name: A section that loses sight of a standing tram stays occupied
principles: [G6]
steps:
  - tram: {name: A, enters: In.a, code: "1", stops: [{piece: Platform1, at: 42m}]}
  - {expect: A.at_stop and not Platform1.locked, within: 90s}
  - always: not S1.proceed
  - tram: {name: B, enters: In.a, code: "1"}
  - fault: {Platform1: flutter}
  - wait: 20s
  - fault: {Platform1: dead}
  - wait: 20s
  - expect: Platform1.lost and S1.called
  - restart: {}
  - {expect: Platform1.lost, within: 1s, throughout: 60s}
