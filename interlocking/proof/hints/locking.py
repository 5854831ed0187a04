"""Why route locking is safe: a driver's authority never outlasts the lock, and a lock holds its points."""

from interlocking.ladder.tree import any_of, none_of
from interlocking.proof.hints.guesses import Guesses
from interlocking.proof.properties.watch import observer
from interlocking.site.schema.terms import LIES, other
from interlocking.site.table import Route
from interlocking.site.tags import SITE, Tags


def guess(guesses: Guesses) -> None:
    track = guesses.site.track
    for section in track.sections:
        guesses.implies(observer(section).holds_tram, Tags(section).has_tram)
        guesses.timer(observer(section).stood, Tags(section).stood)
    for signal in guesses.table.from_signal:
        guesses.timer(observer(signal).timed_out, Tags(signal).timed_out)
    for route in guesses.table.routes.values():
        _route(guesses, route)
    for name in track.points:
        _points(guesses, name)
    for rung in guesses.claims.observers:
        move, _, suffix = rung.coil[1:].rpartition(".")
        if suffix.startswith("over_") and move not in guesses.table.routes:
            guesses.always(~observer(move)[suffix])


def _route(guesses: Guesses, route: Route) -> None:
    r, m, s, routes = Tags(route.name), observer(route.name), Tags(route.entry), guesses.table.routes
    guesses.implies(r.set, r.unused, ~s.cancelled)
    guesses.implies(r.unused, SITE.started, ~r.abandoned, r[f"holds_{route.sections[0]}"])
    guesses.implies(r.shown, r.unused)
    for rival in (routes[name] for name in route.conflicts):
        locks = dict.fromkeys(
            (*(x for x in rival.sections if x in route.sections), *rival.locks_against(route))
        )
        guesses.implies(r.unused, none_of(Tags(rival.name)[f"holds_{section}"] for section in locks))
        for section in route.locks_against(rival):
            theirs = any_of(observer(rival.name)[f"over_{x}"] for x in rival.locks_against(route))
            guesses.implies(m[f"over_{section}"], ~theirs)
    last = m[f"over_{route.sections[-1]}"]
    guesses.implies(last, SITE.started)
    guesses.implies(last & r.unused, r.shown, ~m.entered)
    guesses.implies(last & r.abandoned, m.withdrawn)
    for section, following in zip(route.sections, (*route.sections[1:], route.sections[-1]), strict=True):
        over, holds = m[f"over_{section}"], r[f"holds_{section}"]
        guesses.implies(holds, Tags(section).locked, r[f"holds_{following}"])
        guesses.implies(over, holds, m[f"over_{following}"])
        guesses.implies(r[f"passed_{section}"], ~r.unused)
        guesses.implies(over & r[f"passed_{section}"], m[f"through_{section}"])
    for points, section in route.points_held_by.items():
        g = Tags(guesses.site.track.together[points][0])
        guesses.implies(r[f"holds_{section}"], g.held)
        guesses.implies(
            m[f"over_{section}"], ~g.moving | g.unsealed if guesses.has(g.unsealed) else ~g.moving
        )


def _points(guesses: Guesses, name: str) -> None:
    p, w, g = Tags(name), observer(name), Tags(guesses.site.track.together[name][0])
    guesses.always(~(g.command_normal & g.command_reverse))
    guesses.implies(g.moving, SITE.started)
    guesses.implies(p.due, g.moving, g.command_normal | g.command_reverse)
    guesses.implies(p.starting, p.due)
    guesses.implies(g.corresponds, g.set_normal | g.set_reverse | g.moving)
    for lie in LIES:
        command, warrant = g[f"command_{lie}"], w[f"warrant_{lie}"] & ~w[f"starts_{lie}"]
        guesses.implies(p[f"drive_{lie}"], g.moving, command)
        guesses.implies(g[f"set_{other(lie)}"], warrant, g[f"command_{other(lie)}"], ~g.moving)
        guesses.implies(p.due & ~p.starting & command, warrant)
