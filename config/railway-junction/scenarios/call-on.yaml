format: 1
name: A second train is called on into the platform, and a third is not
principles: [M3]
trams: [{name: First, stands: {piece: Far, at: 48m, towards: b}}]
steps:
  - wait: 30s
  - command: {S2-Far.request: refused}
  - command: S2-Far/call-on.request
  - tram: {name: Second, enters: Approach.a, stops: [{piece: Near, at: 52m}]}
  - {expect: S2.call_on and not S2.yellow and S1.shows_stop, within: 60s}
  - {expect: Second.at_stop and not Near.locked, within: 120s}
  - command: {S2-Far/call-on.request: refused}
