format: 1
name: A call-on needs a train in the platform, and one that has stood there
principles: [M3]
steps:
  - command: {S2-Far/call-on.request: refused}
  - set: {Far.clear: off}
  - wait: 20s
  - command: {S2-Far/call-on.request: refused}
  - wait: 6s
  - command: S2-Far/call-on.request
