"""What every signal has: its outputs, lamp proving (S3) and a watch for trams that pass it at stop (S4)."""

from itertools import pairwise

from interlocking.ladder.tree import FALSE, TRUE, Expr, all_of, any_of, ton
from interlocking.principles.sections import has_tram
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.tags import Tags, off, valid


def write(sheet: Sheet) -> None:
    for name, signal in sheet.site.spec.signals.items():
        s = Tags(name)
        sheet.stage = Stage.WATCH
        sheet.command(s.reset, "Reset signal alarms", s.reset, confirm=True)
        false_proceed = _lamps(sheet, name, signal.lamp_proving)
        if signal.kind != "distant":
            sheet.rung(
                "S4",
                s.overrun,
                "overrun, or showing proceed unbidden|holding trams back",
                _passed(sheet, name) | false_proceed,
            )
        _show(sheet, name, signal.lamp_proving)
    for route in sheet.table.routes.values():
        near = (route, *(sheet.table.routes[name] for name in route.conflicts))
        ends = (route.entry, route.exit) if route.exit in sheet.track.signal_ends else (route.entry,)
        sheet.terminals.route_needs[route.name] += [Tags(signal).sound for signal in ends]
        sheet.terminals.route_needs[route.name] += [~Tags(other.entry).overrun for other in near]
        for points in route.points:
            sheet.terminals.points_need[sheet.track.together[points][0]].append(~Tags(route.entry).overrun)


def _lamps(sheet: Sheet, name: str, proved: bool) -> Expr:
    s = Tags(name)
    sound = all_of(valid(s[aspect]) for aspect in sheet.terminals.aspects[name])
    if proved:
        sheet.input(s.stop_lit, "stop lamp lit|stop lamp dark")
        sheet.input(s.proceed_lit, "proceed lamp lit|proceed lamp dark")
        known = valid(s.stop_lit) & valid(s.proceed_lit)
        right = (s.proceed & s.proceed_lit & ~s.stop_lit) | (~s.proceed & s.stop_lit & ~s.proceed_lit)
        failed = ton(known & ~right, sheet.site.spec.timing.lamp) | (s.lamp_failed & ~s.reset)
        sheet.rung("S3", s.lamp_failed, "dark or wrongly lit|lit as it should be", failed)
        sheet.alarm(
            s.lamp_failed, "It and the signal in rear are held at stop. Have the lamp mended, then reset."
        )
        sound &= known & ~s.lamp_failed
    sheet.rung("S3", s.sound, "in order", sound)
    return s.lamp_failed & s.proceed_lit if proved else FALSE


def _passed(sheet: Sheet, name: str) -> Expr:
    """The section beyond is entered with a tram at this signal, and no authorised tram accounts for it."""
    s, track, site = Tags(name), sheet.track, sheet.site
    entry = track.links.get(track.signal_ends[name])
    beyond = track.section_of.get(entry.piece) if entry else None
    if beyond is None or name not in sheet.table.from_signal:
        return FALSE
    expected = list(sheet.terminals.tram_expected[beyond])
    for route in sheet.table.over_section[beyond]:
        r, behind = Tags(route.name), (rear for rear, section in pairwise(route.passage) if section == beyond)
        expected += (r[f"holds_{beyond}"] & has_tram(rear) for rear in behind)
        if route.passage[0] == beyond:
            expected.append(r.proceed & (TRUE if route.entry == name else has_tram(site.berth(route.entry))))
    passed = Tags(beyond).entered & has_tram(site.berth(name)) & ~any_of(expected)
    sheet.rung("S4", s.passed, "passed at stop", passed | (s.passed & ~s.reset), retained=True)
    sheet.alarm(
        s.passed, "Stop the tram and speak to its driver. Reset once it stands or has cleared the junction."
    )
    return s.passed


def _show(sheet: Sheet, name: str, proved: bool) -> None:
    sheet.stage = Stage.SHOW
    s, aspects = Tags(name), sheet.terminals.aspects[name]
    for aspect, terms in aspects.items():
        sheet.output("S2", s[aspect], f"showing {aspect.replace('_', ' ')}", any_of(terms))
    sheet.rung("S1", s.proceed, "showing proceed|at stop", any_of(s[aspect] for aspect in aspects))
    # A silent rack may still be showing proceed, until its watchdog must have run out.
    dark = valid(s.proceed_lit) & ~s.proceed_lit if proved else TRUE
    sheet.rung(
        "R4", s.at_stop, "proved at stop", ~s.proceed & all_of(off(s[aspect]) for aspect in aspects) & dark
    )
