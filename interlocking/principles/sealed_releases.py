"""A sealed release lets a key throw points once, though a failed section holds them (W7).

It takes two commands, and no route over the points may be set, or locked for a tram, meanwhile. It ends with
its throw, or by itself. The signals' own controls have no release, so the failed section keeps them at stop.
"""

from interlocking.ladder.blocks import none_of, ton
from interlocking.ladder.tree import any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags

LAPSE_MS = 60_000


def write(sheet: Sheet) -> None:
    sheet.stage = Stage.WATCH
    for name, ends in sheet.track.together.items():
        detected = any(end in sheet.track.section_of for end in ends)
        if name == ends[0] and detected and sheet.track.pieces[name].worked == "power":
            _release(sheet, ends)


def _release(sheet: Sheet, ends: tuple[str, ...]) -> None:
    g, over = Tags(ends[0]), sheet.table.over_points
    locks = [
        (r, lock)
        for end in ends
        for r in over.get(end, ())
        for points, lock in r.point_locks
        if points == end
    ]
    wanted = any_of(route.holds(lock) & ~Tags(route.name).abandoned for route, lock in locks)
    first = sheet.command(g.break_seal, "Break the seal of the release", g.seal_broken, confirm=True)
    label = "Use the sealed release: no tram is on or near the points"
    second = sheet.command(g.confirm_release, label, g.unsealing, confirm=True, counted=True)
    lapsed = ton(g.seal_broken | g.unsealed, LAPSE_MS)
    sheet.rung("W7", g.seal_lapsed, "sealed release has lapsed|sealed release has not lapsed", lapsed)
    spent = g.unsealed & (g.throw_normal | g.throw_reverse | g.seal_spent)
    sheet.rung("W7", g.seal_spent, "sealed release spent|sealed release not spent", spent)
    unsealing = second & g.seal_broken & none_of((g.seal_lapsed, g.movable, g.moving, wanted))
    sheet.rung("W7", g.unsealing, "being unsealed", unsealing)
    lasts = (g.seal_spent & g.moving) | (~g.seal_spent & ~g.seal_lapsed)
    meaning = "under a sealed release"
    sheet.rung("W7", g.unsealed, meaning, g.unsealing | (g.unsealed & lasts))
    sheet.alarm(
        g.unsealed,
        "Key the points within a minute. The release gives one throw, and no signal clears.",
        "low",
    )
    broken = (first | g.seal_broken) & ~g.unsealed & ~g.seal_lapsed
    sheet.rung("W7", g.seal_broken, "seal broken|seal whole", broken)
    sheet.terminals.points_unsealed[ends[0]].append(g.unsealed)
    for route, _ in locks:
        sheet.terminals.setting_needs[route.name].append(~g.unsealed)
