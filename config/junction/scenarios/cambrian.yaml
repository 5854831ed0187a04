# The kind of failure on the Cambrian line, 2017.
format: 1
name: Restrictions outlive a restart, and all apply if their store is lost
principles: [G4, W6]
steps:
  - command: [HarbourOut.block, P2.remind_points]
  - restart: {down: 5s}
  - {expect: site.started and not P1.held, within: 15s}
  - expect: HarbourOut.blocked and P2.points_reminder and not S1.blocked
  - command: {S1-HarbourOut.request: refused, P2.key_reverse: refused}
  - command: HarbourOut.unblock
  - command: S1-HarbourOut.request
  - restart: {store: unreadable}
  - {expect: site.started, within: 15s}
  - expect: site.stopped and S1.blocked and HarbourOut.blocked and X.lost and P1.points_blocked
  - command: {S1-HarbourOut.request: refused, P1.key_reverse: refused}
