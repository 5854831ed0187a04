"""Sections: what is believed of train detection (G2, G6, P11)."""

from itertools import pairwise

from interlocking.ladder.blocks import tof, ton
from interlocking.ladder.tree import FALSE, TRUE, Expr, all_of, any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags, valid
from interlocking.site.track import End

RESET_PULSE_MS = 2000  # long enough for a counter to answer through remote I/O


def has_tram(section: str | None) -> Expr:
    """Where nothing detects, a tram may always be there."""
    return Tags(section).has_tram if section else TRUE


def write(sheet: Sheet) -> None:
    for name in sheet.track.sections:
        t = Tags(name)
        sheet.stage = Stage.SENSE
        sheet.input(t.clear, "detected clear")
        sheet.rung("G2", t.occupied, "occupied", valid(t.clear) & ~t.clear)
        sheet.rung("G6", t.steady, "steadily clear", ton(t.clear, sheet.site.spec.timing.steady))
        sheet.rung("G2", t.entered, "just entered", t.occupied & t.free)
        sheet.stage = Stage.TRACK
        beyond = any_of([_seen_beyond(sheet, name, end) for end in sheet.track.exits(name)])
        sheet.rung("G6", t.left, "just left by a tram", t.has_tram & t.clear & beyond)
        sheet.stage = Stage.BELIEVE
        _belief(sheet, name)


def _has_routes(sheet: Sheet, end: End) -> bool:
    return any(signal in sheet.table.from_signal for signal in sheet.track.posts.get(end, ()))


def _seen_beyond(sheet: Sheet, name: str, end: End) -> Expr:
    """What shows that a tram has gone on through one end of a section."""
    track, t = sheet.track, Tags(name)
    unsignalled = any_of(sheet.terminals.unsignalled[name])
    entry = track.links.get(end)
    if entry is None:
        if not track.is_boundary(end):
            return FALSE
        signalled = any(_has_routes(sheet, each) for each in track.exits(name))
        return unsignalled if signalled and end not in sheet.site.flow.ways_out else TRUE
    neighbour = track.section_of.get(entry.piece)
    if neighbour is None:
        return TRUE
    n = Tags(neighbour)
    taken = n.occupied | (n.has_tram & any_of(Tags(s).occupied for s in sheet.site.past_short_sections(end)))
    on_sight = any(step in sheet.site.flow.on_sight for step in track.steps_from(entry))
    if end not in track.stop_signals and (entry not in track.stop_signals or on_sight):
        return taken
    # Across a signal the neighbour may hold another tram: one that is waiting, or the one ahead.
    # Only an occupation that began from this section counts.
    lawful: Expr = TRUE
    if _has_routes(sheet, entry) and not on_sight:
        routes = sheet.table.over_section.get(neighbour, ())
        coming = (
            Tags(r.name)[f"holds_{neighbour}"] for r in routes if any(s.entry == entry for s in r.steps)
        )
        lawful = any_of(coming) | unsignalled
    into = t[f"into_{entry.piece}_{entry.name}"]
    began = n.occupied & ~n.has_tram & t.occupied & lawful
    # A tram that sets back may never have left the neighbour.
    setting_back = unsignalled & any_of(sheet.terminals.unsignalled[neighbour])
    if began == FALSE:
        return setting_back & taken
    sheet.rung(
        "G6",
        into,
        f"tram seen entering {neighbour}|tram not seen entering {neighbour}",
        began | (into & n.has_tram & ~t.steady),
    )
    return (into | setting_back) & taken


def _missed(sheet: Sheet, name: str) -> Expr:
    """A tram on a route is seen on both sides of the section, but not in it."""
    terms = []
    for route in sheet.table.over_section.get(name, ()):
        r, behind, locks = (
            Tags(route.name),
            (sheet.site.berth(route.entry), *route.passage),
            list(route.locks),
        )
        for index, (before, (section, after)) in enumerate(
            zip(behind, pairwise(route.passage), strict=False)
        ):
            if section == name and (before != after or not index):
                coming = r.in_use & route.holds(locks[index - 1]) if index else r.shown & r.unused
                terms.append(coming & (Tags(before).occupied if before else TRUE) & Tags(after).entered)
    return Tags(name).clear & any_of(terms)


def _belief(sheet: Sheet, name: str) -> None:
    t, counted = Tags(name), sheet.track.detection[name] == "axle_counter"
    sheet.command(t.reset, "Reset section", t.resetting, confirm=True)
    sheet.rung("G6", t.resetting, "being reset", t.reset & (valid(t.clear) if counted else t.steady))
    believed = t.steady & ~t.lost & all_of(sheet.terminals.section_needs[name])
    if counted:
        sheet.output(
            "G6",
            t.reset_counter,
            "counter being reset|counter not being reset",
            tof(t.resetting, RESET_PULSE_MS),
        )
        confirmed = sheet.command(
            t.confirm_clear, "Confirm inspected and clear", t.sweep, taken_when=False, confirm=True
        )
        swept = (t.left | (confirmed & t.steady)) & ~t.reset_counter
        sheet.rung("G6", t.sweep, "awaiting a sweep", t.resetting | (t.sweep & ~swept), retained=True)
        sheet.alarm(
            t.sweep,
            "No route is set into it. Let a tram run through it, from the Wrong direction tab if no signal lets it in."
            " Or have it inspected and confirm it clear. It must then show clear.",
        )
        believed &= ~t.sweep
    forgotten = t.reset_counter if counted else t.resetting
    sheet.rung("G6", t.has_tram, "holding a tram", t.occupied | (t.has_tram & ~t.left & ~forgotten))
    lost = (t.has_tram & t.steady) | (t.lost & ~t.resetting)
    sheet.rung("G6", t.lost, "has lost a tram|has lost no tram", lost, retained=True)
    sheet.alarm(
        t.lost, "A tram may still stand there unseen. Find it, have the detector checked, then reset."
    )
    if (missed := _missed(sheet, name)) != FALSE:
        meaning = "has missed a tram|has missed no tram"
        sheet.rung("P11", t.missed, meaning, missed | (t.missed & ~t.resetting), retained=True)
        sheet.alarm(
            t.missed, "Its neighbours saw a tram that it did not. Have the detector mended, then reset."
        )
        believed &= ~t.missed
    sheet.rung("G6", t.free, "free", believed)
