"""Trap and catch points go back to the derailing lie, and a vehicle that runs off shows (M6)."""

from interlocking.ladder.blocks import none_of, ton
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags, valid

RESTORE_MS = 5000  # so that a route which follows at once does not throw them twice


def write(sheet: Sheet) -> None:
    track, restored = sheet.track, set[str]()
    for name in (name for name, piece in track.points.items() if piece.trap):
        p, first = Tags(name), track.together[name][0]
        sheet.stage = Stage.SENSE
        whole = sheet.input(p.interrupter_whole, "interrupter whole|interrupter broken")
        sheet.rung("M6", p.run_off, "run off: its interrupter is broken|not run off", valid(whole) & ~whole)
        sheet.alarm(
            p.run_off,
            "A vehicle may be derailed and foul. Stop all moves past it and have it inspected.",
            "high",
        )
        if name in track.section_of:
            sheet.terminals.section_needs[track.section_of[name]].append(whole)
        routes = {r.name: r for end in track.together[name] for r in sheet.table.over_points.get(end, ())}
        for route in routes:
            sheet.terminals.route_needs[route].append(whole)
        if track.pieces[name].worked == "power" and first not in restored:
            restored.add(first)
            g = Tags(first)
            sheet.stage = Stage.THROW
            idle = (
                g.set_reverse
                & g.movable
                & ~g.keyed_reverse
                & none_of(Tags(route).granted for route in routes)
            )
            sheet.rung("M6", g.restoring, "going back to the derailing lie", ton(idle, RESTORE_MS))
            sheet.terminals.points_called[first, "normal"].append(g.restoring)
