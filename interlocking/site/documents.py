"""The control table as engineers read it, and as programs do."""

from collections.abc import Iterable, Iterator, Mapping

from interlocking.files.quantities import duration_text
from interlocking.site.schema.terms import LIES, Lie
from interlocking.site.site import Site
from interlocking.site.table import ControlTable, Route


def _lies(points: Mapping[str, Lie]) -> str:
    return ", ".join(f"{name} {lie}" for name, lie in points.items())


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
        "Release time": duration_text(site.release_ms(route.entry)),
        "Stand time": duration_text(site.stand_ms(route.sections[-1])),
        "Conflicting routes": route.conflicts,
        "Special conditions": "; ".join(_conditions(route)),
    }
    return {title: cell if isinstance(cell, str) else ", ".join(cell) for title, cell in cells.items()}


def table_rows(site: Site, table: ControlTable) -> tuple[list[str], list[list[str]]]:
    rows = [columns(site, table, route) for route in table.routes.values()]
    return list(rows[0]) if rows else ["Route"], [list(row.values()) for row in rows]


def table_text(site: Site, table: ControlTable) -> str:
    lines = [f"{site.spec.name}: {len(table.routes)} routes ({site.rulebook.name})"]
    for route in table.routes.values():
        cells = list(columns(site, table, route).items())
        lines += ["", f"{route.name}: from {route.entry} to {route.exit}"]
        lines += [f"  {title:<20}{cell}" for title, cell in cells[3:] if cell]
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
        }
        for route in table.routes.values()
    ]
    return {"format": 1, "site": site.spec.name, "routes": routes}
