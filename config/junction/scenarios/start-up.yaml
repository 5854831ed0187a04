format: 1
name: A start holds everything for the release time, and points adopt their lie
principles: [G3]
begins: power_on
lies: {P1: reverse}
steps:
  - always: not P1.drive_normal and not P1.drive_reverse
  - {at: 3s, command: {S3-CityIn.request: refused, P2.key_reverse: refused}}
  - {expect: P1.held and not site.started, throughout: 6s}
  - {expect: not P1.held and P1.set_reverse and P2.set_normal, within: 5s}
  - {expect: not S3-CityIn.set and not P2.moving, throughout: 20s}
