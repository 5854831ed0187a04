format: 1
name: Trailing points that lie the other way give no white T, though the demand gets through
principles: [T1, T2]
steps:
  - command: P2.key_normal
  - tram: {name: first, waits_at: S3, code: CityIn}
  - {expect: L3.demanded and J.tram_phase, within: 60s}
  - {expect: not L3.points_detected and not L3.shows_white and not J.degraded, throughout: 60s}
  - command: P2.key_centre
  - {expect: first.through, within: 90s}
