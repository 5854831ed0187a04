"""The control table: for each route, what must be clear, set and locked, and what it excludes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from interlocking.files.errors import InputError, Problem, unknown
from interlocking.site.routes import Path, find_flank, find_overlap, find_paths, needed_lie
from interlocking.site.schema.layout import RouteOptions
from interlocking.site.schema.terms import Hand, Lie
from interlocking.site.site import Site

Kind = Literal["main", "shunt", "call_on"]


@dataclass(frozen=True)
class Route:
    name: str
    entry: str
    exit: str  # a signal, or an unlinked end
    kind: Kind
    code: str
    hand: Hand
    approach_released: bool
    options: RouteOptions
    steps: Path
    passage: tuple[str, ...]  # its sections in running order. One that it crosses twice is there twice
    points: Mapping[str, Lie]
    flank: Mapping[str, Lie]
    fouling: tuple[str, ...]
    overlap: tuple[str, ...]
    overlap_points: Mapping[str, Lie]
    # For each of its points and each fouling section: the route's section whose lock protects it.
    points_held_by: Mapping[str, str]
    fouling_held_by: Mapping[str, str]
    onward_signals: frozenset[str]  # their routes carry on through the overlap, and do not conflict with it
    platform: str | None = None  # of a call-on route: the section in which a train already stands
    conflicts: tuple[str, ...] = ()

    @cached_property
    def sections(self) -> tuple[str, ...]:
        """In the order in which a tram leaves them for good, and so in which their locks go."""
        return _as_left(self.passage)

    def beyond(self, section: str) -> tuple[str, ...]:
        """What a tram has still to pass when it has left a section for good."""
        return self.passage[len(self.passage) - self.passage[::-1].index(section) :]

    @cached_property
    def lies(self) -> dict[str, Lie]:
        return {**self.overlap_points, **self.flank, **self.points}

    @cached_property
    def to_be_clear(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.sections, *self.fouling, *self.overlap)))

    @cached_property
    def lock_on(self) -> dict[str, str]:
        """For each section that must be clear: the route's section whose lock keeps it so."""
        own = {section: section for section in self.sections}
        return {**dict.fromkeys(self.overlap, self.sections[-1]), **self.fouling_held_by, **own}

    def locks_against(self, other: "Route") -> list[str]:
        """Its sections whose locks keep `other` out of an overlap or a clearance, or its own out of other's."""
        theirs = {*other.fouling, *(() if self.entry in other.onward_signals else other.overlap)}
        locks = [section for section in self.sections if section in theirs]
        locks += [by for section, by in self.fouling_held_by.items() if section in other.sections]
        if other.entry not in self.onward_signals:
            beyond = () if self.entry in other.onward_signals or self.exit == other.exit else other.overlap
            locks += [self.sections[-1]] * bool({*other.sections, *beyond} & {*self.overlap})
        return list(dict.fromkeys(locks))


@dataclass(frozen=True)
class ControlTable:
    routes: Mapping[str, Route]
    # By signal: the sections that show a tram approaching, or None if some approach is undetected.
    approaches: Mapping[str, tuple[str, ...] | None]

    @cached_property
    def from_signal(self) -> Mapping[str, list[Route]]:
        return _grouped((route.entry, route) for route in self.routes.values())

    @cached_property
    def over_section(self) -> Mapping[str, list[Route]]:
        return _grouped((section, route) for route in self.routes.values() for section in route.sections)

    @cached_property
    def over_points(self) -> Mapping[str, list[Route]]:
        return _grouped((points, route) for route in self.routes.values() for points in route.lies)


def _as_left(passage: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(reversed(dict.fromkeys(reversed(passage))))


def _grouped(pairs: Iterable[tuple[str, Route]]) -> dict[str, list[Route]]:
    groups = defaultdict(list)
    for key, route in pairs:
        groups[key].append(route)
    return dict(groups)


def _route(site: Site, name: str, entry: str, path: Path, kind: Kind, options: RouteOptions) -> Route:
    track, end = site.track, path[-1].exit
    whole = track.passage(path)
    passage, platform = (whole[:-1], whole[-1]) if kind == "call_on" else (whole, None)
    sections = _as_left(passage)
    points = {step.piece: lie for step in path if (lie := needed_lie(track, step))}
    group_lies = {track.together[piece]: lie for piece, lie in points.items()}
    points_held_by: dict[str, str] = {}
    fouling_held_by: dict[str, str] = {}

    def claim(wanted: Iterable[tuple[str, Lie]], section: str) -> dict[str, Lie]:
        # Points that are already needed the other way cannot protect; the signals beyond them do.
        won = {p: lie for p, lie in wanted if group_lies.setdefault(track.together[p], lie) == lie}
        points_held_by.update(
            {p: max(section, points_held_by.get(p, section), key=sections.index) for p in won}
        )
        return {p: lie for p, lie in won.items() if p not in points}

    flank: dict[str, Lie] = {}
    for step in (step for step in path if step.unused_legs):
        section = sections[-1] if track.section_of[step.piece] == platform else track.section_of[step.piece]
        beside = find_flank(site, path, step)
        claim([(step.piece, points[step.piece])] if step.piece in points else [], section)
        flank |= claim(beside.points, section)
        fouled = {track.section_of.get(piece): None for piece in beside.fouling}
        fouling_held_by |= {s: section for s in fouled if s and s not in (*whole, site.berth(entry))}
    beyond, trailing = find_overlap(track, end, site.overlap_m(options) if kind == "main" else 0)
    overlap = dict.fromkeys(track.section_of.get(step.piece) for step in beyond)
    return Route(
        name=name,
        entry=entry,
        exit=track.stop_signals.get(end, str(end)),
        kind=kind,
        code=options.code or name.removeprefix(f"{entry}-"),
        hand=site.hand(path),
        approach_released=kind == "call_on" or site.approach_released(entry, path, options),
        options=options,
        steps=path,
        passage=passage,
        points=points,
        flank=flank,
        fouling=tuple(fouling_held_by),
        overlap=tuple(s for s in overlap if s and s not in (*whole, site.berth(entry))),
        overlap_points=claim(trailing, sections[-1]),
        points_held_by=points_held_by,
        fouling_held_by=fouling_held_by,
        onward_signals=frozenset(track.stop_signals.get(s.exit, "") for s in (path[-1], *beyond)) - {""},
        platform=platform,
    )


def _routes(site: Site, problems: list[Problem]) -> dict[str, Route]:
    track, routes = site.track, {}
    taken, found = {*track.pieces, *track.sections, *track.signal_ends}, []
    for entry, path in find_paths(site, site.routed_signals):
        name = base = f"{entry}-{track.stop_signals.get(path[-1].exit, path[-1].piece)}"
        for number in range(2, len(taken) + 2):
            if name not in taken:
                break
            name = f"{base}-{number}"
        taken.add(name)
        found.append(name)
        options = site.spec.routes.get(name, RouteOptions())
        unseen = [step.piece for step in path if step.piece not in track.section_of]
        if options.omit:
            continue
        if unseen:
            cause = f"route {name} runs over {unseen[0]}, which nothing detects"
            problems.append(site.problem(cause, "signals", entry))
            continue
        kind: Kind = "shunt" if site.spec.signals[entry].kind == "shunt" else "main"
        routes[name] = _route(site, name, entry, path, kind, options)
        if options.call_on and len(routes[name].sections) < 2:
            cause = "a call-on needs a clear section before the occupied one"
            problems.append(site.problem(cause, "routes", name, "call_on"))
        elif options.call_on:
            routes[f"{name}/call-on"] = _route(
                site, f"{name}/call-on", entry, path, "call_on", RouteOptions()
            )
    problems += [
        site.problem(unknown("route", n, found), "routes", n) for n in site.spec.routes.keys() - found
    ]
    return routes


def _option_problems(site: Site, routes: Mapping[str, Route]) -> Iterable[Problem]:
    codes: dict[tuple[str, str], str] = {}
    for name, route in routes.items():
        if codes.setdefault((route.entry, route.code), name) != name:
            cause = f"{codes[route.entry, route.code]} and {name} have the same code, {route.code}"
            yield site.problem(cause, "routes", name, "code")
        for mode, instead in route.options.instead.items():
            siblings = [n for n, r in routes.items() if r.entry == route.entry and n != name]
            if mode not in site.spec.modes:
                yield site.problem(unknown("mode", mode, site.spec.modes), "routes", name, "instead")
            if instead not in siblings:
                cause = unknown(f"other route from {route.entry}", instead, siblings)
                yield site.problem(cause, "routes", name, "instead")
        for key in ("call_on", "approach_release"):
            if getattr(route.options, key) and site.rulebook.signals != "colour_lights":
                yield site.problem(f"`{key}` needs colour-light signals", "routes", name, key)


def _with_conflicts(site: Site, routes: dict[str, Route]) -> dict[str, Route]:
    lies = {n: {site.track.together[p][0]: lie for p, lie in r.lies.items()} for n, r in routes.items()}
    near = _grouped((key, r) for n, r in routes.items() for key in (*r.to_be_clear, *lies[n]))
    order = {name: index for index, name in enumerate(routes)}

    def conflict(one: Route, two: Route) -> bool:
        opposed = any(lies[two.name].get(points, lie) != lie for points, lie in lies[one.name].items())
        shared = {*one.sections} & {*two.sections}
        return opposed or bool(shared or one.locks_against(two) or two.locks_against(one))

    def conflicts(route: Route) -> tuple[str, ...]:
        names = {r.name for key in (*route.to_be_clear, *lies[route.name]) for r in near[key]} - {route.name}
        return tuple(sorted((n for n in names if conflict(route, routes[n])), key=order.__getitem__))

    return {name: replace(route, conflicts=conflicts(route)) for name, route in routes.items()}


def _approach(site: Site, signal: str) -> tuple[str, ...] | None:
    track, reach_m = site.track, site.approach_m(signal)
    steps = track.behind(track.signal_ends[signal], reach_m)
    if any(s.piece not in track.section_of or (m < reach_m and track.is_boundary(s.exit)) for s, m in steps):
        return None
    return tuple(dict.fromkeys(track.section_of[step.piece] for step, _ in steps))


def build_table(site: Site) -> ControlTable:
    problems: list[Problem] = []
    routes = _routes(site, problems)
    problems += _option_problems(site, routes)
    if problems:
        raise InputError(*problems)
    approaches = {signal: _approach(site, signal) for signal in site.track.stop_signals.values()}
    return ControlTable(_with_conflicts(site, routes), approaches)
