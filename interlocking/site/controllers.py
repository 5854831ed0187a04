"""Where a local point controller's equipment lies, and which way a point indicator leans."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from interlocking.files.errors import Problem, unknown
from interlocking.site.schema.controllers import Controller
from interlocking.site.schema.layout import Piece
from interlocking.site.schema.terms import LIES, Lie, other
from interlocking.site.site import Site
from interlocking.site.track import FIRST_ENDS, End, Step

CREEP_MPS = 1.0  # a tram that takes longer than this over a loop counts as standing on it
_LEFT_TO_RIGHT = ("left", "ahead", "right")


class Span(NamedTuple):
    """Metres from the toe, in the facing direction: negative on the approach."""

    from_m: float
    to_m: float


def lean(points: Piece, lie: Lie) -> Literal["left", "right"]:
    """The left-hand leg is the one that the right-hand blade, when closed, leads to."""
    own, others = (_LEFT_TO_RIGHT.index(getattr(points, way)) for way in (lie, other(lie)))
    return "left" if own < others else "right"


def stand_ms(site: Site, loop: str) -> int:
    return math.ceil(site.spec.detectors[loop].length / CREEP_MPS * 1000)


def approach(site: Site, points: str) -> dict[Step, Span]:
    """The points, then the unbranched track before their toe. The steps run with the tram."""
    track, from_m = site.track, 0.0
    spans = {Step(points, "toe", "normal"): Span(0.0, track.pieces[points].length)}
    steps = track.steps_beyond(End(points, "toe"))
    while steps and steps[0].piece not in track.points:
        length_m = track.pieces[steps[0].piece].length
        spans[steps[0].backwards] = Span(from_m - length_m, from_m)
        from_m -= length_m
        steps = track.steps_beyond(steps[0].exit)
    return spans


def span_of(site: Site, points: str, name: str) -> Span | None:
    """Of a detector or section, as far as it is on the points or their approach."""
    detector, found = site.spec.detectors.get(name), []
    for step, span in approach(site, points).items():
        if detector and detector.piece == step.piece:
            forwards = step.way_in in FIRST_ENDS
            from_m = span.from_m + detector.at if forwards else span.to_m - detector.at - detector.length
            return Span(round(from_m, 3), round(from_m + detector.length, 3))
        if site.track.section_of.get(step.piece) == name:
            found.append(span)
    return Span(round(found[-1].from_m, 3), round(found[0].to_m, 3)) if found else None


def spans(site: Site, points: str) -> dict[str, Span]:
    """Of the loops and passage detectors of a controller that has no problems."""
    controller = site.spec.controllers[points]
    found = {name: span_of(site, points, name) for name in (*controller.loops, *controller.passage)}
    return {name: span for name, span in found.items() if span}


def controller_problems(site: Site) -> list[Problem]:
    problems = list(_detector_problems(site))
    for points, controller in site.spec.controllers.items():
        problems += list(_name_problems(site, points, controller))
    if not problems:
        problems += (problem for points in site.spec.controllers for problem in _order_problems(site, points))
    return problems


def _detector_problems(site: Site) -> Iterator[Problem]:
    for name, detector in site.spec.detectors.items():
        piece = site.track.pieces.get(detector.piece)
        if piece is None:
            yield site.problem(unknown("piece", detector.piece, site.track.pieces), "detectors", name)
        elif (reach_m := round(detector.at + detector.length, 3)) > piece.length:
            cause = f"{name} reaches {reach_m:g} m along {detector.piece}, which is {piece.length:g} m long"
            yield site.problem(cause, "detectors", name)


def _name_problems(site: Site, points: str, controller: Controller) -> Iterator[Problem]:
    spec, keys = site.spec, ("controllers", points)
    if points not in site.track.points:
        yield site.problem(unknown("points", points, site.track.points), *keys)
    elif site.track.points[points].worked != "local":
        yield site.problem(f"{points} has a controller, so it needs `worked: local`", *keys)
    loops = [name for name, detector in spec.detectors.items() if detector.kind == "loop"]
    sensing = [*spec.detectors, *site.track.sections]
    named = [
        *((key, "loop", name, loops) for key, name in zip(("call", "wait"), controller.loops, strict=False)),
        *(("passage", "detector or section", name, sensing) for name in controller.passage),
        *(("platforms", "detector or section", name, sensing) for name in controller.platforms.values()),
        *(("divert", "mode", mode, spec.modes) for mode in controller.divert),
        *(("divert", "code", c, [*controller.codes]) for codes in controller.divert.values() for c in codes),
    ]
    for key, kind, name, known in named:
        if name not in known:
            yield site.problem(unknown(kind, name, known), *keys, key)
    if bool(controller.divert) != bool(controller.platforms) or 0 < len(controller.platforms) < len(LIES):
        yield site.problem("`divert` and `platforms` go together, with a platform for each lie", *keys)


def _order_problems(site: Site, points: str) -> Iterator[Problem]:
    controller, found, keys = site.spec.controllers[points], spans(site, points), ("controllers", points)
    names = [*controller.loops, *controller.passage]
    if astray := [name for name in names if name not in found]:
        yield site.problem(f"{astray[0]} is not on {points}, nor on unbranched track before its toe", *keys)
        return
    for index, (first, second) in enumerate(pairwise(names)):
        one, two = found[first], found[second]
        before_m = one.to_m if index < len(controller.loops) else one.from_m
        if first == second:
            yield site.problem(f"{first} is named twice, but can do only one job for {points}", *keys)
        elif before_m > two.from_m or one.to_m > two.to_m:
            yield site.problem(f"a tram must come to {first} before {second}, and leave it first", *keys)
        elif index >= len(controller.loops) and two.from_m - one.to_m >= site.vehicle_length_m:
            gap = f"{two.from_m - one.to_m:g} m apart: a tram of {site.vehicle_length_m:g} m"
            yield site.problem(f"{first} and {second} are {gap} would be lost between them", *keys)
    if found[controller.loops[-1]].to_m > 0:
        yield site.problem(f"{controller.loops[-1]} must lie before the toe of {points}", *keys)
