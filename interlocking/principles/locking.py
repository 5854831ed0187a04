"""Route locking and its release (G2, G3, R2-R4, R6).

A route has one lock for each section. They go in order: behind a tram, once it has stood at the end, or after
a cancellation. Flank points go with the section that they protect, and the overlap with the last.
"""

from interlocking.ladder.tree import FALSE, TRUE, Expr, all_of, any_of, ton
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.table import Route
from interlocking.site.tags import SITE, Tags, valid


def write(sheet: Sheet) -> None:
    table = sheet.table
    sheet.stage = Stage.RELEASE
    for section in dict.fromkeys(route.sections[-1] for route in table.routes.values()):
        t = Tags(section)
        sheet.rung(
            "R6", t.stood, "tram has stood|tram has not stood", ton(t.occupied, sheet.site.stand_ms(section))
        )
    for signal, routes in table.from_signal.items():
        _cancel(sheet, signal, routes)
        for route in routes:
            _abandon(sheet, route)
            _locks(sheet, route)
            for points, section in route.points_held_by.items():
                sheet.terminals.points_held[sheet.track.together[points][0]].append(
                    Tags(route.name)[f"holds_{section}"]
                )
    sheet.stage = Stage.HOLD
    for section, routes in table.over_section.items():
        held = any_of(Tags(route.name)[f"holds_{section}"] for route in routes)
        sheet.rung("R2", Tags(section).locked, "locked by a route", held)


def _holding(route: Route) -> Expr:
    return Tags(route.name)[f"holds_{route.sections[-1]}"]


def _cancel(sheet: Sheet, signal: str, routes: list[Route]) -> None:
    """A start counts as a cancellation of every route, with a tram approaching."""
    s = Tags(signal)
    sheet.command(s.cancel, "Cancel route", s.cancel)
    granted = any_of(Tags(route.name).granted for route in routes)
    cancelled = ~SITE.started | ((s.cancel | s.cancelled) & any_of(map(_holding, routes)) & ~granted)
    sheet.rung("R4", s.cancelled, "cancelled", cancelled)
    watched = (*(sheet.table.approaches[signal] or ()), routes[0].passage[0])
    timing = s.cancelled & s.at_stop & all_of(valid(Tags(section).clear) for section in watched)
    sheet.rung(
        "R4", s.timed_out, "release time run|release time not run", ton(timing, sheet.site.release_ms(signal))
    )
    if sheet.site.spec.signals[signal].stationary:
        sheet.input(s.tram_stationary, "has a tram proved stationary|has no tram proved stationary")


def _abandon(sheet: Sheet, route: Route) -> None:
    r, s, first = Tags(route.name), Tags(route.entry), Tags(route.passage[0])
    approach = sheet.table.approaches[route.entry]
    nobody = FALSE if approach is None else all_of(Tags(section).free for section in approach)
    stationary = s.tram_stationary if sheet.site.spec.signals[route.entry].stationary else FALSE
    at_once = s.cancelled & s.at_stop & r.unused & first.free & (~r.shown | nobody | stationary)
    sheet.rung("R4", r.abandoned, "given up", s.timed_out | at_once | (r.abandoned & ~r.granted))
    sheet.rung(
        "R8",
        r.unused,
        "locked and not yet used|used or not locked",
        r.granted | (r.unused & ~first.has_tram & ~r.abandoned),
    )
    sheet.rung("R4", r.shown, "shown to a driver", r.proceed | (r.shown & r.unused))
    if len(route.passage) > 2:
        sheet.rung("R2", r.in_use, "in use", r.granted | (r.in_use & ~r.abandoned))


def _locks(sheet: Sheet, route: Route) -> None:
    r, last = Tags(route.name), Tags(route.sections[-1])
    behind_released: Expr = Tags(route.entry).at_stop
    for section in route.sections:
        t, lock, passed = Tags(section), r[f"holds_{section}"], r[f"passed_{section}"]
        ahead = [Tags(later).occupied for later in route.beyond(section)]
        # An invalid spell wipes the sequence, so that an outage is never taken for a tram.
        seen = lock & valid(t.clear) & (passed | (t.occupied & (ahead[0] if ahead else TRUE))) & ~r.unused
        sheet.rung("R3", passed, f"tram seen through {section}|tram not seen through {section}", seen)
        stood = last.stood & all_of([t.occupied, *ahead][:-1])
        release = behind_released & ((t.free & (passed | r.abandoned)) | stood)
        sheet.rung("R2", lock, f"holding {section}", r.granted | ~SITE.started | (lock & ~release))
        behind_released = ~lock
