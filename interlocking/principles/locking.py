"""Route locking and its release (G2, G3, R2-R4, R6).

A section may show occupied with no tram in it, so no release rests on occupation alone:

1. A route's first lock stays until its signal has settled: every tram that saw proceed has passed it or stopped.
   So does the lock beyond a shunt signal that the route presets.
2. Locks then go in running order, each only while its section is free. So none goes ahead of a tram.
3. A lock also needs a tram to have been seen through its section, or the route to be given up.
4. Once a tram has stood at the end, the overlap goes. So does the last lock, if it protects only plain track.

Flank points go with the section that they protect.
"""

from interlocking.ladder.blocks import ton
from interlocking.ladder.tree import FALSE, TRUE, Expr, all_of, any_of
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.approaches import settling_ms, settling_sections
from interlocking.site.route import OVERLAP, Route
from interlocking.site.tags import SITE, Tags, valid


def write(sheet: Sheet) -> None:
    table = sheet.table
    sheet.stage = Stage.RELEASE
    for section in dict.fromkeys(route.sections[-1] for route in table.routes.values()):
        t = Tags(section)
        sheet.rung(
            "R6", t.stood, "tram has stood|tram has not stood", ton(t.occupied, sheet.site.stand_ms(section))
        )
    preset = dict.fromkeys(signal for route in table.routes.values() for signal in route.presets)
    for signal in preset:
        settle(sheet, signal)
    for signal, routes in table.from_signal.items():
        _cancel(sheet, signal, routes)
        if signal not in preset:
            settle(sheet, signal)
        for route in routes:
            _abandon(sheet, route)
            _locks(sheet, route)
            for points, lock in route.point_locks:
                sheet.terminals.points_held[sheet.track.together[points][0]].append(route.holds(lock))
    sheet.stage = Stage.HOLD
    for section, routes in table.over_section.items():
        held = any_of(route.holds(section) for route in routes)
        sheet.rung("R2", Tags(section).locked, "locked by a route", held)


def is_intact(route: Route) -> Expr:
    """It was set since the start, and still holds all its locking."""
    overlap = route.holds(OVERLAP) if route.has_overlap else TRUE
    return Tags(route.name).in_use & route.holds(next(iter(route.locks))) & overlap


def _cancel(sheet: Sheet, signal: str, routes: list[Route]) -> None:
    """A start counts as a cancellation of every route, with a tram approaching."""
    s, release_ms = Tags(signal), sheet.site.release_ms(signal)
    sheet.command(s.cancel, "Cancel route", s.cancel)
    granted = any_of(Tags(route.name).granted for route in routes)
    holding = any_of(route.holds(route.sections[-1]) for route in routes)
    sheet.rung(
        "R4", s.cancelled, "cancelled", ~SITE.started | ((s.cancel | s.cancelled) & holding & ~granted)
    )
    watched = (*(sheet.table.approaches[signal] or ()), routes[0].passage[0])
    timing = s.cancelled & s.at_stop & all_of(valid(Tags(section).clear) for section in watched)
    sheet.rung("R4", s.timed_out, "release time run|release time not run", ton(timing, release_ms))
    # A standing tram keeps the locks ahead of it, though it may face the other way. Only a person can tell.
    label = "Free the cancelled routes: their trams are stopped, and the drivers are told not to move on"
    asked = sheet.command(s.free_routes, label, s.freeing, confirm=True, counted=True)
    presets = all_of(Tags(each).at_stop for route in routes for each in route.presets)
    freeing = (asked | s.freeing) & s.cancelled & s.at_stop & presets & SITE.started
    sheet.rung("R2", s.freeing, "having its routes freed|not having its routes freed", freeing)
    sheet.rung(
        "R2", s.freed, "has had its routes freed|has not had its routes freed", ton(s.freeing, release_ms)
    )
    if sheet.site.spec.signals[signal].stationary:
        sheet.input(s.tram_stationary, "has a tram proved stationary|has no tram proved stationary")


def _nobody_near(sheet: Sheet, signal: str, sections: tuple[str, ...] | None) -> Expr:
    proved = sheet.site.spec.signals[signal].stationary and signal in sheet.table.from_signal
    stationary = Tags(signal).tram_stationary if proved else FALSE
    return (FALSE if sections is None else all_of(Tags(section).free for section in sections)) | stationary


def settle(sheet: Sheet, signal: str) -> None:
    s, site = Tags(signal), sheet.site
    settled = _nobody_near(sheet, signal, settling_sections(site, signal)) | ton(
        s.at_stop, settling_ms(site, signal)
    )
    meaning = "has no tram coming that saw proceed|may have a tram coming that saw proceed"
    sheet.rung("R2", s.settled, meaning, s.at_stop & (settled | s.settled))


def _abandon(sheet: Sheet, route: Route) -> None:
    r, s, first = Tags(route.name), Tags(route.entry), Tags(route.passage[0])
    nobody = _nobody_near(sheet, route.entry, sheet.table.approaches[route.entry])
    at_once = s.cancelled & s.settled & r.unused & first.free & (~r.shown | nobody)
    sheet.rung("R4", r.abandoned, "given up", s.timed_out | s.freed | at_once | (r.abandoned & ~r.granted))
    sheet.rung(
        "R8",
        r.unused,
        "locked and not yet used|used or not locked",
        r.granted | (r.unused & ~first.has_tram & ~r.abandoned),
    )
    vanished = (first.lost | first.resetting) & ~r.unused & route.holds(next(iter(route.locks)))
    sheet.rung("R2", r.in_use, "in use", r.granted | (r.in_use & ~r.abandoned & ~vanished))
    sheet.rung("R4", r.shown, "shown to a driver", r.proceed | (r.shown & is_intact(route)))


def _arrival(sheet: Sheet, route: Route) -> Expr:
    """Its tram's tail is as near the end as it will come, and has been so for longer than a slow run takes."""
    r, locks, site = Tags(route.name), list(route.locks), sheet.site
    under = site.standing_locks(route.steps, route.locks)
    behind = ~route.holds(locks[-len(under) - 1]) if len(under) < len(locks) else Tags(route.entry).settled
    there = behind & ~r.unused & route.holds(locks[-1]) & Tags(locks[-1]).occupied
    stand_ms = site.stand_ms(*dict.fromkeys(route.locks[lock] for lock in under))
    return sheet.rung(
        "R6", r.arrived, "has a tram stood at its end|has no tram stood at its end", ton(there, stand_ms)
    )


def _locks(sheet: Sheet, route: Route) -> None:
    r, s, last = Tags(route.name), Tags(route.entry), route.sections[-1]
    setting, open_line = r.granted | ~SITE.started, sheet.site.is_open_line(last)
    arrived = _arrival(sheet, route) if open_line or route.has_overlap else FALSE
    behind_released: Expr = s.settled
    for (lock, section), following in zip(route.locks.items(), (*route.passage[1:], None), strict=True):
        t, holds, passed = Tags(section), route.holds(lock), r[f"passed_{lock}"]
        number = list(route.locks).index(lock)
        behind_released &= all_of(Tags(g).settled for g, behind in route.presets.items() if behind == number)
        through = t.occupied & (Tags(following).occupied if following else TRUE)
        # An invalid spell wipes the sequence, so that an outage is never taken for a tram.
        seen = holds & valid(t.clear) & (passed | through) & ~r.unused
        sheet.rung("R3", passed, f"tram seen through {section}|tram not seen through {section}", seen)
        gone = (t.free & (passed | r.abandoned)) | (arrived if open_line and not following else FALSE)
        sheet.rung(
            "R2", holds, f"holding {section}", setting | (holds & ~(behind_released & gone) & ~s.freed)
        )
        behind_released = ~holds
    if route.has_overlap:
        held = route.holds(OVERLAP) & route.holds(last)
        # Once it is given up, a tram on it has stood somewhere by the time of a slow run over all of it.
        readable = all_of(valid(Tags(section).clear) for section in route.sections)
        rested = ton(held & r.abandoned & readable, sheet.site.stand_ms(*route.sections))
        sheet.rung("R6", route.holds(OVERLAP), "holding its overlap", setting | (held & ~arrived & ~rested))
