"""The control table and the direction of traffic, as engineers read them, and as programs do."""

from collections.abc import Iterable, Iterator, Mapping

from interlocking.files.durations import duration_text
from interlocking.files.errors import Problem
from interlocking.site.approaches import settling_ms
from interlocking.site.crossings import plans
from interlocking.site.route import Route
from interlocking.site.schema.terms import LIES, Lie
from interlocking.site.single_lines import Direction, directions
from interlocking.site.site import Site
from interlocking.site.table import ControlTable
from interlocking.site.track import Step

_WAYS = {(True, False): "in", (False, True): "out", (True, True): "both", (False, False): "closed"}
_WAY_WORDS = {"in": "a way in", "out": "a way out", "both": "a way in and a way out", "closed": "unused"}


def boundaries(site: Site) -> dict[str, str]:
    """As the site file would state them."""
    return {str(e): _WAYS[e in site.flow.ways_in, e in site.flow.ways_out] for e in site.track.boundaries}


def assumed_directions(site: Site) -> Iterator[Problem]:
    for end, way in zip(site.track.boundaries, boundaries(site).values(), strict=True):
        if end not in site.track.stated:
            cause = f"{end} is assumed to be {_WAY_WORDS[way]}, unless `boundaries` says otherwise"
            yield site.problem(cause, "track", end.piece)


def reason(site: Site, one: Route, two: Route) -> str:
    """Why two routes conflict: the plainest cause."""
    if shared := [section for section in one.sections if section in two.locks]:
        return f"both run over {shared[0]}"
    theirs = {site.track.together[points]: (points, lie) for points, lie in two.lies.items()}
    for points, lie in one.lies.items():
        if (need := theirs.get(site.track.together[points], (points, lie)))[1] != lie:
            return f"{_need(one, points)}, against {_need(two, need[0])}"
    for own, other in ((one, two), (two, one)):
        for section in (s for s in own.fouling if s in other.locks):
            return f"{section} fouls {own.name}"
        for section in (s for s in own.overlap if s in other.locks and other.entry not in own.onward_signals):
            return f"{section} is in the overlap of {own.name}"
    return f"{next(s for s in one.overlap if s in two.overlap)} is in both overlaps"


def _need(route: Route, points: str) -> str:
    purpose = (
        "" if points in route.points else " for the flank" if points in route.flank else " for the overlap"
    )
    return f"{points} {route.lies[points]}{purpose}"


def _crossings(site: Site, steps: Iterable[Step]) -> list[str]:
    pieces = {step.piece for step in steps}
    roads = [name for name, x in site.spec.crossings.items() if any(spot.piece in pieces for spot in x.over)]
    return roads + [name for name, street in site.spec.streets.items() if not pieces.isdisjoint(street.over)]


def _ways(site: Site) -> list[tuple[str, Direction]]:
    return [(line, way) for line in site.spec.single_lines for way in directions(site, line)]


def _lines_against(site: Site, route: Route) -> list[str]:
    return [f"{line} from {way.signal}" for line, way in _ways(site) if route.locks_against_line(way)]


def _head_on(table: ControlTable, name: str) -> str:
    return "; ".join(" and ".join(places) for places in table.passing.locks.get(name, ()))


def _lies(points: Mapping[str, Lie]) -> str:
    return ", ".join(f"{name} {lie}" for name, lie in points.items())


def _time(time_ms: int) -> str:
    """Never in milliseconds, which are misread beside seconds."""
    return duration_text(time_ms) if time_ms and not time_ms % 1000 else f"{time_ms / 1000:.12g}s"


def _aspect(route: Route) -> str:
    return " ".join(filter(None, (route.hand, route.options.letter)))


def _conditions(route: Route) -> Iterator[str]:
    options = route.options
    if options.requires:
        yield f"requires {options.requires}"
    if options.automatic:
        yield "automatic"
    if route.approach_released:
        yield "approach released"
    if route.yielded:
        yield f"flank points {', '.join(route.yielded)} yield"
    if on_sight := (*route.oncoming, *route.crossing):
        yield f"no tram on sight in {', '.join(on_sight)}"
    yield from (f"clears {signal}" for signal in route.presets)
    if route.platform:
        yield f"a train has stood in {route.platform}"
    yield from (f"{instead} instead in mode {mode}" for mode, instead in options.instead.items())


def columns(site: Site, table: ControlTable, route: Route) -> dict[str, str]:
    """One route, in the trade's columns."""
    approach = table.approaches[route.entry]
    cells: dict[str, str | Iterable[str]] = {
        "Route": route.name,
        "Entry": route.entry,
        "Exit": route.exit,
        "Class": route.kind.replace("_", "-"),
        "Call code": route.code if site.takes_calls(route.entry) else "",
        "Direction": _aspect(route),
        **{f"Points {lie}": [name for name, way in route.points.items() if way == lie] for lie in LIES},
        "Flank points": _lies(route.flank),
        "Sections clear": tuple(dict.fromkeys(route.passage)),
        "Fouling sections": route.fouling,
        "Overlap sections": route.overlap,
        "Overlap points": _lies(route.overlap_points),
        "Approach locked by": "any clearing" if approach is None else approach,
        "Release time": _time(site.release_ms(route.entry)),
        "Stand time": _time(site.stand_ms(route.sections[-1])),
        "Conflicting routes": route.conflicts,
        "Special conditions": "; ".join(_conditions(route)),
        "Settling time": _time(settling_ms(site, route.entry)),
        "Crossings": _crossings(site, route.steps),
        "Single lines": _lines_against(site, route),
        "No trams due at": _head_on(table, route.name),
        "Reasons": "; ".join(
            f"{name}: {reason(site, route, table.routes[name])}" for name in route.conflicts
        ),
    }
    return _joined(cells)


def _line_columns(site: Site, table: ControlTable, line: str, way: Direction) -> dict[str, str]:
    """One direction of a single line, in the columns of a route."""
    rivals = [route.name for route in table.routes.values() if route.locks_against_line(way)]
    reasons = [f"{name}: its overlap or clearance reaches the line" for name in rivals]
    return _joined(
        {
            "Route": f"{line} from {way.signal}",
            "Entry": way.signal,
            "Exit": str(way.steps[-1].exit),
            "Class": "single line",
            "Points normal": way.normal,
            "Sections clear": (*way.sections, *way.lead_in),
            "Fouling sections": way.fouling,
            "Release time": _time(site.release_ms(way.signal)),
            "Conflicting routes": (f"{line} from {way.opposing}", *rivals),
            "Special conditions": f"room in {', '.join(way.beyond)};"
            f" {site.spec.single_lines[line].following} may follow",
            "Crossings": _crossings(site, way.steps),
            "No trams due at": _head_on(table, way.signal),
            "Reasons": "; ".join([f"{line} from {way.opposing}: it has the line the other way", *reasons]),
        }
    )


def _joined(cells: Mapping[str, str | Iterable[str]]) -> dict[str, str]:
    return {title: cell if isinstance(cell, str) else ", ".join(cell) for title, cell in cells.items()}


def _rows(site: Site, table: ControlTable) -> list[dict[str, str]]:
    rows = [columns(site, table, route) for route in table.routes.values()]
    return rows + [_line_columns(site, table, line, way) for line, way in _ways(site)]


def table_rows(site: Site, table: ControlTable) -> tuple[list[str], list[list[str]]]:
    rows = _rows(site, table)
    titles = list(rows[0]) if rows else ["Route"]
    return titles, [[row.get(title, "") for title in titles] for row in rows]


def _crossing_entries(site: Site, table: ControlTable) -> list[dict[str, object]]:
    return [
        {
            "name": plan.name,
            "kind": plan.spec.kind,
            "sections": list(dict.fromkeys(plan.sections.values())),
            "t_lights": [light.name for light in plan.lights],
            "routes": [route.name for route in table.routes.values() if plan.unlit(route.steps)],
            "clearance_ms": plan.clearance_ms,
        }
        for plan in plans(site)
    ]


def table_text(site: Site, table: ControlTable) -> str:
    lines = [f"{site.spec.name}: {len(table.routes)} routes ({site.rulebook.name})"]
    for row in _rows(site, table):
        lines += ["", f"{row['Route']}: from {row['Entry']} to {row['Exit']}"]
        for title, cell in list(row.items())[3:]:
            parts = cell.split("; ") if title == "Reasons" else [cell]
            lines += [f"  {'' if number else title:<20}{part}" for number, part in enumerate(parts) if part]
    for plan in plans(site):
        cells = {
            "Sections clear": dict.fromkeys(plan.sections.values()),
            "T-lights": [light.name for light in plan.lights],
            "Closed by routes": [route.name for route in table.routes.values() if plan.unlit(route.steps)],
            "Clearance time": _time(plan.clearance_ms),
        }
        lines += ["", f"{plan.name}: {plan.spec.kind} crossing"]
        lines += [f"  {title:<20}{cell}" for title, cell in _joined(cells).items() if cell]
    return "\n".join(lines)


def table_json(site: Site, table: ControlTable) -> dict[str, object]:
    routes = [
        {
            "name": route.name,
            "entry": route.entry,
            "exit": route.exit,
            "sections": list(dict.fromkeys(route.passage)),
            "points": route.points,
            "conflicts": route.conflicts,
            "class": route.kind,
            "code": route.code,
            "direction": route.hand,
            "flank": route.flank,
            "fouling": route.fouling,
            "overlap": route.overlap,
            "overlap_points": route.overlap_points,
            "approach": table.approaches[route.entry],
            "release_ms": site.release_ms(route.entry),
            "stand_ms": site.stand_ms(route.sections[-1]),
            "conditions": list(_conditions(route)),
            "settling_ms": settling_ms(site, route.entry),
            "yielded": route.yielded,
            "crossings": _crossings(site, route.steps),
            "single_lines": _lines_against(site, route),
            "direction_locks": table.passing.locks.get(route.name, []),
            "reasons": {name: reason(site, route, table.routes[name]) for name in route.conflicts},
        }
        for route in table.routes.values()
    ]
    lines = [
        {
            "line": line,
            "entry": way.signal,
            "opposing": way.opposing,
            "sections": [*way.sections, *way.lead_in],
            "fouling": way.fouling,
            "beyond": way.beyond,
            "conflicts": [route.name for route in table.routes.values() if route.locks_against_line(way)],
        }
        for line, way in _ways(site)
    ]
    return {
        "format": 1,
        "site": site.spec.name,
        "routes": routes,
        "single_lines": lines,
        "crossings": _crossing_entries(site, table),
        "boundaries": boundaries(site),
    }
