format: 1
name: In mode Either, a tram whose platform is taken goes to the other
principles: [R7]
trams: [{name: A, stands: {piece: Platform1, at: 42m, towards: b}}]
steps:
  - tram: {name: B, enters: In.a, code: "1"}
  - {expect: not S1.proceed, throughout: 40s}
  - command: mode.select_Either
  - {expect: S1.right and S1.letter_2, within: 6s}
  - {expect: B.on_Platform2, within: 40s}
