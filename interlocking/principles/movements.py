"""The protection of an unsignalled movement (W1-W4). A site has one at a time.

1. An operator protects sections and secures points. From then on no route is set over them.
2. The movement is authorised only with those sections clear, no route locked over them, and the points detected.
3. While it is authorised the protection cannot change, and none of its points move.
4. It all comes off together: when the tram has been seen through, or is confirmed stopped. It outlives a restart.
"""

from interlocking.ladder.blocks import none_of
from interlocking.ladder.tree import FALSE, TRUE, Contact, Expr, all_of, any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.route import Route
from interlocking.site.schema.terms import LIES, POWERED
from interlocking.site.single_lines import Direction, sound_directions
from interlocking.site.tags import MOVEMENT, SITE, Tags


def write(sheet: Sheet) -> None:
    m, track = MOVEMENT, sheet.track
    sheet.stage = Stage.WATCH
    complete = sheet.command(m.complete, "Movement complete", m.ending, confirm=True, guided=True)
    abandon = sheet.command(m.abandon, "Movement stopped and abandoned", m.ending, confirm=True, guided=True)
    sheet.rung("W4", m.ending, "protection coming off|protection kept", (complete & m.through) | abandon)
    clear = [_section(sheet, name) for name in track.sections]
    groups = [ends for name, ends in track.together.items() if name == ends[0]]
    lying = [_points(sheet, ends) for ends in groups]
    closed = [_crossing(sheet, name) for name in sheet.site.spec.crossings]
    rivals = [_route(sheet, route) for route in sheet.table.routes.values()]
    rivals += [_single_line(sheet, way) for way in sound_directions(sheet.site)]
    protected = [
        *(Tags(name).protected for name in track.sections),
        *(Tags(e[0]).in_movement for e in groups),
    ]
    sheet.rung("W1", m.protected, "protection on|protection off", any_of(protected))
    sheet.rung("W3", m.line_clear, "has its line clear|line not clear", all_of(clear))
    sheet.rung("W2", m.points_set, "has its points detected|points not detected", all_of(lying))
    sheet.rung("W2", m.unopposed, "free of route locking|opposed by route locking", none_of(rivals))
    ready = SITE.started & m.protected & m.line_clear & m.points_set & m.unopposed & all_of(closed)
    asked = sheet.command(m.authorise, "Authorise the movement", m.authorising, confirm=True, guided=True)
    sheet.rung("W1", m.authorising, "being authorised", asked & ready)
    sheet.rung("W1", m.authorised, "authorised", m.authorising | (m.authorised & ~m.ending), retained=True)
    sheet.rung("W2", m.endangered, "has lost point detection|not endangered", m.authorised & ~m.points_set)
    sheet.alarm(m.endangered, "Tell the driver to stop at once, and have the points inspected.", "high")
    awaited = any_of(Tags(name).awaited for name in track.sections)
    sheet.rung("W4", m.through, "seen through", m.authorised & ~awaited & (m.under_way | m.through))
    sheet.rung("W4", m.under_way, "under way", m.authorised & awaited)


def _latch(
    sheet: Sheet,
    principle: str,
    coil: Contact,
    meaning: str,
    request: Contact,
    label: str,
    done: Expr = FALSE,
) -> Contact:
    asked = sheet.command(request, label, coil, guided=True) & ~MOVEMENT.authorised
    return sheet.rung(principle, coil, meaning, (asked | (coil & ~done)) & ~MOVEMENT.ending, retained=True)


def _section(sheet: Sheet, name: str) -> Expr:
    t, m, track = Tags(name), MOVEMENT, sheet.track
    _latch(sheet, "W3", t.protected, "protected for a movement", t.protect, "Protect for a movement")
    _latch(sheet, "W3", t.excused, "allowed to show occupied", t.excuse, "Allow to show occupied")
    meaning = "waiting for the movement to leave it|not waiting for the movement"
    _latch(sheet, "W4", t.awaited, meaning, t.await_tram, "Wait for the movement", m.authorised & t.left)
    running = sheet.rung("W1", t.run_over, "given over to the movement", m.authorised & t.protected)
    sheet.terminals.unsignalled[name].append(running)
    entries = (track.links[end].piece for end in track.exits(name) if end in track.links)
    beside = [track.section_of.get(piece) for piece in entries]
    coming = any_of(
        Tags(section).protected & Tags(section).has_tram if section else TRUE for section in beside
    )
    sheet.terminals.tram_expected[name].append(running & coming)
    return ~t.protected | t.excused | (t.free & ~t.blocked)


def _points(sheet: Sheet, ends: tuple[str, ...]) -> Expr:
    g, track = Tags(ends[0]), sheet.track
    worked, needs = track.pieces[ends[0]].worked, []
    for lie in LIES:
        secured = _latch(
            sheet, "W2", g[f"secured_{lie}"], f"secured {lie}", g[f"secure_{lie}"], f"Secure {lie}"
        )
        needs.append(~secured | all_of(Tags(end)[lie] for end in ends))
    within = any_of(Tags(track.section_of[end]).protected for end in ends if end in track.section_of)
    taken = g.secured_normal | g.secured_reverse | within
    sheet.rung("W2", g.in_movement, "part of a movement", taken)
    sheet.terminals.points_need[ends[0]].append(~(MOVEMENT.authorised & g.in_movement))
    if worked in POWERED:
        needs.append(~g.in_movement | ~g.moving)
    for frame, spec in sheet.site.spec.ground_frames.items():
        if not set(ends).isdisjoint(spec.points):
            # The one movement that needs a frame's release is the one that it has been pulled for.
            needs.append(
                ~g.in_movement | g.secured_reverse | (Tags(frame).levers_locked & ~Tags(frame).released)
            )
    return all_of(needs)


def _protected(sheet: Sheet, pieces: list[str]) -> Expr:
    sections = (sheet.track.section_of.get(piece) for piece in pieces)
    return any_of(Tags(section).protected for section in sections if section)


def _crossing(sheet: Sheet, name: str) -> Expr:
    x, over = Tags(name), [spot.piece for spot in sheet.site.spec.crossings[name].over]
    local = _latch(sheet, "W2", x.worked_locally, "worked locally", x.work_locally, "Worked locally")
    return ~_protected(sheet, over) | x.closed | local


def _single_line(sheet: Sheet, way: Direction) -> Expr:
    """An end's turn opposes the movement, unless no more trams can come and all of its own are protected."""
    s, sections = Tags(way.signal), [Tags(section) for section in way.sections]
    met = any_of(Tags(section).protected for section in (*way.sections, *way.beyond))
    running = s.set | s.expecting | any_of(~t.protected & ~t.free for t in sections)
    meaning = "has the line against the movement|does not have the line against the movement"
    return sheet.rung("W2", s.opposes, meaning, met & s.has_line & running)


def _route(sheet: Sheet, route: Route) -> Expr:
    """A route's locking opposes the movement, unless the route is given up and ends under the moving tram."""
    r = Tags(route.name)
    sheet.terminals.setting_needs[route.name] += [~Tags(section).protected for section in route.lock_on]
    locked = any_of(Tags(section).protected & route.holds(lock) for section, lock in route.lock_on.items())
    behind = [FALSE, *map(route.holds, route.locks)]
    rearmost = (
        route.holds(lock) & ~rear & Tags(section).excused
        for (lock, section), rear in zip(route.locks.items(), behind, strict=False)
    )
    meaning = "locked against the movement|not locked against the movement"
    return sheet.rung("W2", r.opposes, meaning, locked & ~(r.abandoned & any_of(rearmost)))
