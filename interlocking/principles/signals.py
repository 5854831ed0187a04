"""What every signal has: its outputs, lamp proving (S3) and a watch for trams that pass it at stop (S4)."""

from collections.abc import Iterator
from itertools import pairwise

from interlocking.ladder.blocks import ton
from interlocking.ladder.tree import FALSE, TRUE, Expr, all_of, any_of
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
                _passed(sheet, name) | false_proceed | any_of(sheet.terminals.overrun[name]),
            )
        _show(sheet, name, signal.lamp_proving)
    for route in sheet.table.routes.values():
        near = dict.fromkeys(sheet.table.routes[name].entry for name in (route.name, *route.conflicts))
        # Where flank points yield, the signals that lead over them protect the route in their place.
        near |= {
            r.entry: None for p in route.yielded for r in sheet.table.over_points.get(p, ()) if p in r.points
        }
        ends = (route.entry, route.exit) if route.exit in sheet.track.signal_ends else (route.entry,)
        sheet.terminals.route_needs[route.name] += [Tags(signal).sound for signal in ends]
        sheet.terminals.route_needs[route.name] += [~Tags(signal).overrun for signal in near]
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


def _on_sight(sheet: Sheet, name: str, beyond: str) -> Iterator[Expr]:
    """Whatever shows that the section beyond a signal may have been entered from another side, with no route."""
    track, flow, s, berth = sheet.track, sheet.site.flow, Tags(name), sheet.site.berth(name)
    entries = [e for e in track.exits(beyond) if any(step in flow.on_sight for step in track.steps_from(e))]
    rears = [track.section_of.get(track.links[end].piece) if end in track.links else None for end in entries]
    yield from (Tags(rear).has_tram for rear in rears if rear and rear != berth)
    two_way = any(step in flow.steps for step in track.steps_from(track.signal_ends[name]))
    if None in rears and berth and two_way:
        came = (Tags(berth).entered & Tags(beyond).has_tram) | (s.came_in & ~Tags(berth).steady)
        yield sheet.rung("S4", s.came_in, "has a tram that faces away|has no tram that faces away", came)
    elif None in rears:
        yield TRUE


def _passed(sheet: Sheet, name: str) -> Expr:
    """The section beyond is entered with a tram at this signal, and no authorised tram accounts for it."""
    s, site = Tags(name), sheet.site
    if name not in sheet.table.from_signal:
        return FALSE
    beyond = sheet.table.from_signal[name][0].passage[0]
    expected = [*sheet.terminals.tram_expected[beyond], *_on_sight(sheet, name, beyond)]
    for route in sheet.table.over_section[beyond]:
        r, behind = Tags(route.name), (rear for rear, section in pairwise(route.passage) if section == beyond)
        expected += (r[f"holds_{beyond}"] & has_tram(rear) for rear in behind)
        if route.passage[0] == beyond:
            expected.append(r.proceed & (TRUE if route.entry == name else has_tram(site.berth(route.entry))))
    passed = Tags(beyond).entered & has_tram(site.berth(name)) & ~any_of(expected)
    sheet.rung("S4", s.passed, "passed at stop", passed | (s.passed & ~s.reset), retained=True)
    sheet.alarm(
        s.passed,
        "Stop the tram and speak to its driver. Reset once it stands or has cleared the junction.",
        "high",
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
