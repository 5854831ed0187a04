"""Alarms for trams that stand too long (R7), and for sections that only seem to hold one (P11).

1. No other rung reads these coils, so they change no signalling.
2. A tram that stands raises one of them at most: `delayed` if it waits for a signal, and otherwise `unexplained`.
3. Where trams lay over, they may stand for any time until they ask to go.
"""

from collections import defaultdict
from collections.abc import Iterator

from interlocking.ladder.blocks import none_of, ton
from interlocking.ladder.tree import FALSE, TRUE, Block, Contact, Expr, any_of
from interlocking.principles.calls import waits
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags
from interlocking.site.track import End


def write(sheet: Sheet) -> None:
    if sheet.problems:  # the rungs that these would read may be missing
        return
    site, exits = sheet.site, {step.exit for step in sheet.site.flow.steps}
    own = {*site.spec.rules, *site.spec.inputs, *(t for g in site.spec.gates.values() for t in g.accepts)}
    layovers = {name for name in sheet.track.sections if _is_layover(sheet, name, exits)}
    reasons = defaultdict[str | None, list[Expr]](list)  # for a tram to stand in a section
    sheet.stage = Stage.REPORT
    at_signals = list(_at_signals(sheet, layovers))
    for name, end, waiting in (*at_signals, *_at_t_lights(sheet, {end: w for _, end, w in at_signals})):
        reasons[sheet.track.section_of.get(end.piece)].append(waiting)
        coil, meaning = _named(name, "delayed", own), "has kept a tram waiting too long|has kept no tram long"
        sheet.rung("R7", coil, meaning, ton(waiting, site.spec.timing.wait))
        advice = "Find what holds the tram and clear it, or talk the tram past. Tell its driver."
        sheet.alarm(coil, advice, "low")
    sheet.stage = Stage.TRACK  # where `free` is still that of the scan before
    for name in sheet.track.sections:
        ahead = (_beyond(sheet, end) for end in sheet.track.exits(name) if end in exits)
        held = any_of([*reasons[name], *(~Tags(section).free for section in ahead if section)])
        _unexplained(sheet, name, _named(name, "unexplained", own), TRUE if name in layovers else held)


def _named(subject: str, suffix: str, own: set[str]) -> Contact:
    """A site that already has a tag of this name keeps it."""
    tag = f"{subject}.{suffix}"
    while tag in own:
        tag += "_alarm"
    return Contact(tag)


def _beyond(sheet: Sheet, end: End) -> str | None:
    entry = sheet.track.links.get(end)
    return sheet.track.section_of.get(entry.piece) if entry else None


def _is_layover(sheet: Sheet, name: str, exits: set[End]) -> bool:
    """A siding, a dead end, or a place inside the site where trams can turn back at a signal."""
    track, flow, ends = sheet.track, sheet.site.flow, sheet.track.exits(name)
    if any(track.pieces[piece].use in ("siding", "depot") for piece in track.sections[name]):
        return True
    if any(end in track.buffers or end in flow.reversals or end in flow.no_way_back for end in ends):
        return True
    turns = any(end in track.posts and track.links.get(end) in exits for end in ends)
    return turns and not any(end in flow.ways_in for end in ends)


def _at_signals(sheet: Sheet, layovers: set[str]) -> Iterator[tuple[str, End, Expr]]:
    """Each post, with what says that a tram waits at it."""
    site, routed = sheet.site, set(sheet.site.routed_signals)
    for end, signals in sheet.track.posts.items():
        routes = [route for signal in signals for route in sheet.table.from_signal.get(signal, ())]
        calling = [Tags(s) for s in signals if s in sheet.table.from_signal and site.takes_calls(s)]
        berth = site.berth(signals[0])
        if not (routes or signals[0] not in routed) or not (berth or calling):
            continue
        asks: Expr = TRUE
        if calling:
            asks = any_of(s.call_received | s.deaf for s in calling)
        elif routes and berth in layovers:
            asks = any_of(
                Tags(r.name).set | (Tags(r.name).waiting if waits(sheet, r) else FALSE) for r in routes
            )
        there = Tags(berth).has_tram & ~Tags(berth).clear if berth else TRUE
        yield signals[0], end, there & asks & none_of(Tags(signal).proceed for signal in signals)


def _at_t_lights(sheet: Sheet, at_signal: dict[End, Expr]) -> Iterator[tuple[str, End, Expr]]:
    """A street's T-light is the road authority's, so its aspect is not known. A signal beside it comes first."""
    spec = sheet.site.spec
    for places, is_ours in ((spec.crossings.values(), True), (spec.streets.values(), False)):
        for name, at in (light for place in places for light in place.t_lights.items()):
            t, end = Tags(name), End(*at.rsplit(".", 1))
            yield name, end, t.stop_line_loop & (~t.white if is_ours else TRUE) & ~at_signal.get(end, FALSE)


def _may_come(sheet: Sheet, end: End) -> Expr:
    """A tram may be about to enter by this end. A neighbour that cannot be read is not free, so it may hide one."""
    track, ways_in = sheet.track, sheet.site.flow.ways_in
    if end not in track.links:
        return TRUE if end in ways_in else FALSE
    if (neighbour := _beyond(sheet, end)) is None:
        return TRUE
    return any_of(~Tags(section).free for section in (neighbour, *sheet.site.past_short_sections(end)))


def _unexplained(sheet: Sheet, name: str, coil: Contact, held: Expr) -> None:
    """It became occupied with no tram beside it, or has stayed so for long with nothing to hold a tram there."""
    t, site = Tags(name), sheet.site
    came = any_of(
        [*(_may_come(sheet, end) for end in sheet.track.exits(name)), *sheet.terminals.unsignalled[name]]
    )
    appeared = FALSE if came == TRUE else Block("rs", (t.entered & ~came, t.clear))
    stayed = FALSE if held == TRUE else ton(t.occupied, site.spec.timing.wait) & ~held
    if (doubt := appeared | stayed) == FALSE:
        return
    doubt = ton(t.occupied & ~t.blocked & ~t.protected & doubt, site.stand_ms(name))
    meaning = "occupied with no tram to explain it|has no unexplained occupation"
    sheet.rung("P11", coil, meaning, doubt | (coil & ~t.clear))
    sheet.alarm(coil, "Find out whether a vehicle stands there. If none does, have the detector mended.")
