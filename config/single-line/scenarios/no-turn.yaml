format: 1
name: No turn begins without room beyond the line, the spring points back, and the line empty
principles: [L1]
steps:
  - set: {LoopEast.clear: invalid, LoopWest.clear: invalid, WestOut.clear: invalid, EastOut.clear: invalid}
  - wait: 1s
  - command: {S1.request: refused, S2.request: refused, S3.request: refused, S4.request: refused}
  - set: {LoopEast.clear: free, LoopWest.clear: free, WestOut.clear: free, EastOut.clear: free}
  - wait: 3s
  - fault: {P1: undetected, P4: undetected}
  - wait: 500ms
  - command: {S1.request: refused, S4.request: refused}
  - mend: [P1, P4]
  - wait: 1s
  - set: {Cutting.clear: invalid, Viaduct.clear: invalid}
  - {expect: West.locked and East.locked, within: 1s}
  - command: {S1.request: refused, S2.request: refused, S3.request: refused, S4.request: refused}
  - command: {West.reset: refused, East.reset: refused}
  - set: {Cutting.clear: free, Viaduct.clear: free}
  - wait: 3s
  - command: [S1.request, S4.request]
  - {expect: S1.shows_proceed and S4.shows_proceed, within: 1s}
