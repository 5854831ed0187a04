"""Points: detection, locking, keying and driving (P1-P3, P5, P6, P8-P10).

Each end has its own detection and motor. The ends of a crossover share one command, under the first's name.
"""

import math

from interlocking.ladder.blocks import none_of, tof, ton
from interlocking.ladder.tree import FALSE, TRUE, Contact, Expr, all_of, any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.approaches import REPORT_MS, on_sight, sections_near
from interlocking.site.controllers import lean
from interlocking.site.schema.terms import LIES, POWERED, Lie, other
from interlocking.site.tags import SITE, Tags, off, valid

Near = dict[Lie | None, Expr]  # a tram with no route may be near: one that needs a lie, or takes either


def write(sheet: Sheet) -> None:
    starts: list[Expr] = []
    for name, ends in sheet.track.together.items():
        _detect(sheet, name)
        if name == ends[-1] and sheet.track.pieces[name].worked in POWERED:
            near = _approaches(sheet, ends)
            _free(sheet, ends, near)
            _key(sheet, ends, near)
            _command(sheet, ends)
            _drive(sheet, ends, near, starts)
            _correspond(sheet, ends)
        elif name == ends[-1]:
            _unworked(sheet, ends)
    if starts:
        started = tof(any_of(starts), sheet.site.spec.timing.stagger)
        sheet.stage = Stage.HOLD
        sheet.rung("P5", SITE.motor_started, "has just started a motor|has not just started a motor", started)


def _detect(sheet: Sheet, name: str) -> None:
    sheet.stage = Stage.SENSE
    p, piece = Tags(name), sheet.track.pieces[name]
    blades = {
        lie: [
            sheet.input(
                p[f"{lie}_{blade}"], f"{blade} blade proved for {lie}|{blade} blade not proved for {lie}"
            )
            for blade in ("closed", "open")
        ]
        for lie in LIES
    }
    lock = [sheet.input(p.lock_in, "lock in|lock out")] if piece.lock else []
    contacts = (*blades["normal"], *blades["reverse"], *lock)
    sheet.rung("G2", p.known, "detection readable|detection unreadable", all_of(map(valid, contacts)))
    for lie in LIES:
        lying = p.known & all_of((*blades[lie], *lock)) & none_of(blades[other(lie)])
        sheet.rung("P1", p[lie], f"detected {lie}", lying)
    if piece.worked in POWERED:
        sheet.input(p.on_power, "on power|off power")


def _sections(sheet: Sheet, ends: tuple[str, ...]) -> list[Tags]:
    return [Tags(sheet.track.section_of[end]) for end in ends if end in sheet.track.section_of]


def _approaches(sheet: Sheet, ends: tuple[str, ...]) -> Near:
    """Route and approach locking protect a tram that a signal holds. These are the trams that none does.

    One that can use only one lie stops short of points that lie the other way, so they are thrown for it.
    """
    g, sections = Tags(ends[0]), sections_near(sheet.site, ends[0])
    near: Near = {lie: any_of(~Tags(section).free for section in each) for lie, each in sections.items()}
    routes = (route for end in ends for route in sheet.table.over_points.get(end, ()))
    unwanted = none_of(Tags(route.name).granted for route in routes)
    for lie in (lie for lie in LIES if sections[lie]):
        sheet.stage = Stage.FREE
        meaning = f"approached on sight for {lie}|not approached on sight for {lie}"
        near[lie] = sheet.rung("P3", g[f"approached_{lie}"], meaning, near[lie])
        sheet.stage = Stage.THROW
        waits = any_of(Tags(section).occupied for section in sections[lie])
        asks = waits & g.corresponds & ~g[f"keyed_{other(lie)}"] & unwanted
        sheet.terminals.points_called[ends[0], lie].append(
            sheet.rung("P3", g[f"awaited_{lie}"], f"awaited {lie} by a tram on sight", asks)
        )
    return near


def _free(sheet: Sheet, ends: tuple[str, ...], near: Near) -> None:
    sheet.stage = Stage.FREE
    g, each, terminals = Tags(ends[0]), [Tags(end) for end in ends], sheet.terminals
    by_hand = any_of(valid(p.on_power) & ~p.on_power for p in each)
    sheet.rung("P6", g.manual, "worked by hand", by_hand | (g.manual & ~g.set_normal & ~g.set_reverse))
    sheet.alarm(
        g.manual, "Power returns once the machine is switched back with the points lying as commanded.", "low"
    )
    healthy = all_of(p.known & p.on_power & valid(p.drive_normal) & valid(p.drive_reverse) for p in each)
    sheet.rung("G1", g.healthy, "machine in order|machine not in order", healthy)
    workable = SITE.started & g.healthy & ~g.manual & all_of(terminals.points_need[ends[0]])
    sheet.rung("P2", g.workable, "workable", workable)
    under = all_of(t.free for t in _sections(sheet, ends))
    sheet.rung("P3", g.safe, "safe to move", g.workable & under & ~near[None])
    # Points that are not proved to lie against a tram may be lying for it, whatever their detection says.
    relied_on = any_of(near[lie] & ~g[f"set_{other(lie)}"] for lie in LIES)
    sheet.rung("P2", g.movable, "free to move", g.safe & ~g.held & ~g.moving & ~relied_on)
    facing = [each.end for each in on_sight(sheet.site, ends[0]) if each.lie is None]
    if facing and all(sheet.track.pieces[end.piece].indicator for end in facing):
        dark = none_of(Tags(end.piece)[lie] for end in facing for lie in LIES)
        dark &= all_of(
            off(Tags(e.piece)[f"indicator_{lean(sheet.track.pieces[e.piece], lie)}"])
            for e in facing
            for lie in LIES
        )
        stopping_ms = max(sheet.site.stopping_at(sheet.track.links.get(end, end)).time_ms for end in facing)
        meaning = "indicator long at stop|indicator not long at stop"
        near[None] &= ~sheet.rung("P3", g.warned, meaning, ton(dark, stopping_ms + REPORT_MS))


def _may_retry(sheet: Sheet, ends: tuple[str, ...], near: Near, lie: Lie) -> Expr:
    """Points that have failed can be keyed for a tram on sight, if no driver can be relying on the other lie."""
    if not on_sight(sheet.site, ends[0]):
        return FALSE
    g, under = Tags(ends[0]), all_of(t.free for t in _sections(sheet, ends))
    return g.workable & ~g.set_normal & ~g.set_reverse & under & ~g.held & ~near[None] & ~near[other(lie)]


def _unsealed(sheet: Sheet, ends: tuple[str, ...]) -> Expr:
    return any_of(sheet.terminals.points_unsealed[ends[0]]) & Tags(ends[0]).workable


def _key(sheet: Sheet, ends: tuple[str, ...], near: Near) -> None:
    g = Tags(ends[0])
    sheet.command(g.key_centre, "Unkey", g.key_centre)
    keys = {lie: sheet.command(g[f"key_{lie}"], f"Key {lie}", g[f"keying_{lie}"]) for lie in LIES}
    for lie in LIES:
        moves = g.movable | ((_unsealed(sheet, ends) | _may_retry(sheet, ends, near, lie)) & ~g.moving)
        moves &= all_of(sheet.terminals.keying_needs[ends[0]])
        taken = keys[lie] & ~keys[other(lie)] & (moves | g[f"set_{lie}"])
        sheet.rung("P9", g[f"keying_{lie}"], f"being keyed {lie}", taken)
    for lie in LIES:
        keyed = g[f"keying_{lie}"] | (g[f"keyed_{lie}"] & ~g.key_centre & ~g[f"keying_{other(lie)}"])
        sheet.rung("P9", g[f"keyed_{lie}"], f"keyed {lie}", keyed, retained=True)


def _command(sheet: Sheet, ends: tuple[str, ...]) -> None:
    """A command changes in the scan of its request or not at all, so nothing stored can move points later."""
    sheet.stage = Stage.THROW
    g = Tags(ends[0])
    for lie in LIES:
        called = ~g[f"command_{lie}"] & any_of(sheet.terminals.points_called[ends[0], lie])
        keyed = g[f"keying_{lie}"] & ~g[f"set_{lie}"]
        sheet.rung("P2", g[f"throw_{lie}"], f"told to throw {lie}", (g.movable & called) | keyed)
    uncommanded = ~g.command_normal & ~g.command_reverse & ~g.throw_normal & ~g.throw_reverse
    sheet.rung("G3", g.adopting, "adopting their lie", uncommanded | (g.manual & ~g.held))

    def goes(lie: Lie) -> Expr:
        return g[f"throw_{lie}"] | (g.adopting & all_of(Tags(end)[lie] for end in ends))

    for lie in LIES:
        command = g[f"command_{lie}"]
        sheet.rung("P2", command, f"commanded {lie}", (goes(lie) | command) & ~goes(other(lie)))


def _drive(sheet: Sheet, ends: tuple[str, ...], near: Near, starts: list[Expr]) -> None:
    g, timing = Tags(ends[0]), sheet.site.spec.timing
    running: list[Contact] = []
    for p in map(Tags, ends):
        start = g.throw_normal | g.throw_reverse
        if timing.stagger:
            safe = g.safe & none_of(near[lie] & ~g[f"command_{lie}"] for lie in LIES)
            retried = any_of(
                g[f"keyed_{lie}"] & g[f"command_{lie}"] & _may_retry(sheet, ends, near, lie) for lie in LIES
            )
            due = (start | (p.due & ~p.starting)) & (safe | retried | _unsealed(sheet, ends))
            running.append(sheet.rung("P5", p.due, "motor due to start|motor not due to start", due))
            turn = p.due & ~SITE.motor_started & none_of(starts)
            start = sheet.rung("P5", p.starting, "motor starting|motor not starting", turn)
            starts.append(start)
        overrun = ton(p.drive_normal | p.drive_reverse, timing.throw)
        sheet.rung("P5", p.overrun, "motor overran|motor within its time", overrun)
        for lie in LIES:
            drive = p[f"drive_{lie}"]
            driven = g[f"command_{lie}"] & (start | drive) & ~p[lie] & ~p.overrun & g.healthy
            running.append(sheet.output("P5", drive, f"driven {lie}", driven))
    sheet.rung("P5", g.moving, "moving", any_of(running))


def _correspond(sheet: Sheet, ends: tuple[str, ...]) -> None:
    g = Tags(ends[0])
    for lie in LIES:
        lying = g[f"command_{lie}"] & all_of(Tags(end)[lie] for end in ends) & ~g.moving
        sheet.rung("P1", g[f"set_{lie}"], f"set {lie}", lying)
    sheet.rung(
        "P10",
        g.corresponds,
        "in correspondence|out of correspondence",
        g.set_normal | g.set_reverse | g.moving,
    )
    _failed(
        sheet,
        ends,
        SITE.started & ~g.corresponds,
        "Have them inspected. Cancel any route that holds them, and wait for its release. Key them to throw again,"
        " then unkey them.",
    )


def _unworked(sheet: Sheet, ends: tuple[str, ...]) -> None:
    """Spring and hand points rest normal. A trailing tram may push them over while it passes."""
    sheet.stage = Stage.THROW
    g, site = Tags(ends[0]), sheet.site
    for lie in LIES:
        sheet.rung("P8", g[f"set_{lie}"], f"set {lie}", all_of(Tags(end)[lie] for end in ends))
    piece, sections = sheet.track.pieces[ends[0]], _sections(sheet, ends)
    trailed = piece.worked == "spring"
    passing_s = (
        2 * (site.vehicle_length_m + piece.length) / site.speed_mps(ends[0])
        if trailed and not sections
        else 0
    )
    astray = ~g.set_normal & (none_of(t.occupied for t in sections) if trailed else TRUE)
    late = ton(astray, site.spec.timing.throw + math.ceil(passing_s) * 1000)
    _failed(
        sheet,
        ends,
        late,
        "The blades have not returned to normal. Stop facing moves and have them inspected.",
    )


def _failed(sheet: Sheet, ends: tuple[str, ...], failed: Expr, advice: str) -> None:
    g, terminals = Tags(ends[0]), sheet.terminals
    sheet.rung(
        "P10",
        g.failed,
        "failed: not detected as they should lie|not failed",
        failed & none_of(terminals.points_excused[ends[0]]),
    )
    sheet.alarm(g.failed, advice)
    sheet.stage = Stage.HOLD
    sheet.rung("P2", g.held, "held", any_of(terminals.points_held[ends[0]]))
