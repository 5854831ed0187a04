format: 1
name: A crossing with failed lamps is worked by an attendant for one movement
principles: [W2]
steps:
  - tram: {name: A, stands: {piece: UpToPath, at: 70m, towards: b}}
  - fault: {Path: stop_lamp}
  - {expect: Path.lamp_failed, within: 20s}
  - movement: {start: UpToPath, limit: UpMiddle, reason: engineering, exception: obstruction}
  - {command: {movement.authorise: refused}, at: 60s}
  - command: movement.abandon
  - movement: {start: UpToPath, limit: UpMiddle, reason: engineering, exception: obstruction, worked_locally: [Path]}
  - command: movement.authorise
  - {expect: Path.worked_locally and not Road.worked_locally and not T4.shows_white, throughout: 5s}
  - command: movement.abandon
  - expect: not Path.worked_locally
