"""Route calls from trams, and the order in which they are served (R1, R7, R8)."""

from interlocking.ladder.tree import FALSE, Expr, all_of, any_of, none_of, ton
from interlocking.principles.sheet import Sheet, Stage
from interlocking.site.schema.terms import Lie
from interlocking.site.table import Route
from interlocking.site.tags import MODE, Tags


def waits(sheet: Sheet, route: Route) -> bool:
    """Whether a route is ever asked for by something other than an operator."""
    return route.options.automatic or sheet.site.takes_calls(route.entry)


def write(sheet: Sheet) -> None:
    sheet.stage = Stage.OFFER
    for signal, routes in sheet.table.from_signal.items():
        s, granted = Tags(signal), any_of(Tags(route.name).granted for route in routes)
        if sheet.site.takes_calls(signal):
            _store(sheet, signal, routes, granted)
        if any(route.options.automatic for route in routes):
            sheet.rung(
                "R8",
                s.replaced,
                "taken off automatic working|working automatically",
                s.cancel | (s.replaced & ~granted),
            )
        for route in (route for route in routes if waits(sheet, route)):
            _wait(sheet, route, routes)


def _store(sheet: Sheet, signal: str, routes: list[Route], granted: Expr) -> None:
    """One call is stored for a signal. It lapses when it is served or cancelled, or its tram has gone."""
    s, berth = Tags(signal), sheet.site.berth(signal)
    calls = {r.code: sheet.input(s[f"call_{r.code}"], f"being called for {r.code}") for r in routes}
    # A cab that keeps calling must not undo an operator's cancellation.
    lasting = any_of(calls.values()) | any_of(Tags(route.name).unused for route in routes)
    sheet.rung(
        "R7",
        s.deaf,
        "ignoring calls after a cancellation|taking calls",
        s.cancel | (s.deaf & lasting & ~granted),
    )
    idle = ~s.called & none_of(Tags(route.name).set for route in routes)
    wanted = ~granted & ~s.deaf & ~(Tags(berth).left if berth else FALSE)
    for code, call in calls.items():
        alone = call & none_of(other for other in calls.values() if other != call)
        stored = s[f"called_{code}"]
        sheet.rung("R7", stored, f"holding a call for {code}", ((alone & idle) | stored) & wanted)
    sheet.rung("R7", s.called, "holding a call", any_of(s[f"called_{code}"] for code in calls))
    received = s.called | any_of(Tags(route.name).set for route in routes)
    sheet.stage = Stage.REPORT
    sheet.output("R7", s.call_received, "showing call received", received)
    sheet.stage = Stage.OFFER
    for route in routes:
        _divert(sheet, route)


def _vacant(route: Route) -> Expr:
    platform = Tags(route.sections[-1])
    return platform.free & ~platform.locked & ~platform.blocked


def _divert(sheet: Sheet, route: Route) -> None:
    if route.options.instead:
        choices = (
            MODE[mode] & _vacant(sheet.table.routes[name]) for mode, name in route.options.instead.items()
        )
        sheet.rung(
            "R7",
            Tags(route.name).diverted,
            "giving way to another platform",
            ~_vacant(route) & any_of(choices),
        )


def _wait(sheet: Sheet, route: Route, siblings: list[Route]) -> None:
    r, s = Tags(route.name), Tags(route.entry)
    reasons = [~s.replaced & ~r.set] if route.options.automatic else []
    if sheet.site.takes_calls(route.entry):
        reasons.append(s[f"called_{route.code}"] & ~(r.diverted if route.options.instead else FALSE))
        for first in siblings:
            modes = any_of(MODE[mode] for mode, name in first.options.instead.items() if name == route.name)
            reasons.append(s[f"called_{first.code}"] & Tags(first.name).diverted & modes)
    sheet.rung("R7", r.waiting, "waiting to be set", any_of(reasons))


def _rivals(sheet: Sheet, route: Route) -> list[Route]:
    others = (sheet.table.routes[name] for name in route.conflicts)
    return [other for other in others if other.entry != route.entry and waits(sheet, other)]


def _points_beside(sheet: Sheet, route: Route) -> dict[str, Lie]:
    """The powered points that a route needs, and that something off its own sections can hold."""
    track = sheet.track
    return {
        track.together[points][0]: lie
        for points, lie in route.lies.items()
        if track.pieces[points].worked == "power"
        and any(track.section_of.get(end) not in route.to_be_clear for end in track.together[points])
    }


def write_queue(sheet: Sheet) -> None:
    """A call gives way to an older one, even while that is not yet free, so none starves.

    An older call that is obstructed for long loses this right: the obstruction may be waiting for the newer.
    """
    routes = [route for route in sheet.table.routes.values() if waits(sheet, route)]
    rivals = {route.name: _rivals(sheet, route) for route in routes}
    queued = [route for route in routes if rivals[route.name]]
    for section in dict.fromkeys(section for route in queued for section in route.to_be_clear):
        t = Tags(section)
        busy = ~t.free | (t.locked if section in sheet.table.over_section else FALSE)
        sheet.rung("R1", t.obstructed, "obstructed", ton(busy, sheet.site.spec.timing.patience))
    beside = {route.name: _points_beside(sheet, route) for route in queued}
    for g in map(Tags, dict.fromkeys(points for lies in beside.values() for points in lies)):
        sheet.rung("R1", g.immovable, "long unable to move", ton(~g.movable, sheet.site.spec.timing.patience))
    older: dict[tuple[str, str], Expr] = {}
    for route in queued:
        r = Tags(route.name)
        hopeful = r.waiting & r.possible & none_of(Tags(section).obstructed for section in route.to_be_clear)
        hopeful &= all_of(
            Tags(p)[f"command_{lie}"] | ~Tags(p).immovable for p, lie in beside[route.name].items()
        )
        sheet.rung("R1", r.claims, "claiming its turn", hopeful)
        for rival in (rival for rival in rivals[route.name] if (route.name, rival.name) not in older):
            before = r[f"before_{rival.name}"]
            sheet.rung(
                "R1", before, f"called before {rival.name}", r.waiting & (~Tags(rival.name).waiting | before)
            )
            older[route.name, rival.name], older[rival.name, route.name] = before, ~before
    for route in routes:
        # A rival that needs the section where this tram stands cannot go first.
        first = (q for q in rivals[route.name] if sheet.site.berth(route.entry) not in q.to_be_clear)
        turn = all_of(~(Tags(q.name).claims & older[q.name, route.name]) for q in first)
        sheet.rung("R1", Tags(route.name).turn, "next in turn", Tags(route.name).waiting & turn)
