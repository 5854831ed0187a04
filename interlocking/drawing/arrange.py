"""Chooses between a plan and a schematic, and says how much track each piece needs for what stands beside it."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations, product

from interlocking.drawing.diagram import controllers, rails, roads, signals
from interlocking.drawing.diagram.canvas import BADGE_PX, text_width
from interlocking.drawing.layout.geometry import bounds, crossings
from interlocking.drawing.layout.shapes import Legs, Wishes, lay_out
from interlocking.drawing.layout.sweep import Guide
from interlocking.drawing.plan.arms import Arm, Junction
from interlocking.drawing.plan.flat import parts_of
from interlocking.drawing.plan.shapes import is_surveyed, lay_out_plan
from interlocking.ladder.program import Program
from interlocking.site.schema.terms import LIES
from interlocking.site.site import Site
from interlocking.site.track import End

_PITCH_PX = 84
_STRETCHES = (1, 2, 3.5, 5, 7, 10)  # tried in turn, until the diagram is wide enough
_WIDE_PX = 850
_ON_PAPER_PX = 560  # so that a page of text need not shrink it
_ROAD_PX = 45  # more at each end of a piece, so that its name fits beside a crossing
_MOST_IN_PLAN = 200  # pieces. The time for a plan grows as their cube
_MOST_ARMS = 6  # of a street junction


def _room(site: Site, end: End, stretch: float) -> float:
    piece = site.track.pieces[end.piece]
    label = text_width(rails.label_of(site, end.piece)) + BADGE_PX + 14
    if piece.kind == "plain":
        return max(label / 2, 26 + min(piece.length / 5, 24) * stretch)
    if piece.kind == "points":
        label += rails.LIE_PX
    return max(label / 2, 26 if end.name == "toe" else 44)


def _posts(site: Site, program: Program) -> Iterator[tuple[End, float]]:
    """Whatever stands beside an end, with the length of track that it needs."""
    track = site.track
    for name, end in track.signal_ends.items():
        yield end, signals.room_px(program, name)
    for name, end in roads.t_lights(site).items():
        yield end, roads.T_LIGHT_PX + text_width(name) + BADGE_PX + 14
    for name, piece in track.points.items():
        if piece.indicator and (before := track.links.get(End(name, "toe"))):
            yield before, controllers.INDICATOR_PX * 2


def _wishes(
    site: Site, program: Program, spread: float, stretch: float, guide: Guide | None = None
) -> Wishes:
    track, posts = site.track, list(_posts(site, program))
    room = {end: _room(site, end, stretch) for piece in track.pieces for end in track.ends(piece)}
    for end, needed in posts:
        room[end] = max(room[end], needed * 0.7) if track.pieces[end.piece].kind == "plain" else needed + 30
    busy = {end.piece for end, _ in posts}
    for name, detector in site.spec.detectors.items():
        busy.add(detector.piece)
        room[track.ends(detector.piece)[0]] += text_width(name) + 10
    abreast = [[place.piece for place in crossing.over] for crossing in site.spec.crossings.values()]
    for piece in (piece for group in abreast for piece in group):
        busy.add(piece)
        room |= {end: room[end] + _ROAD_PX for end in track.ends(piece)}
    return Wishes(
        {end: px * spread for end, px in room.items()}, busy, abreast, _PITCH_PX * spread**0.5, guide
    )


def _stretch(site: Site, program: Program, wide_px: int) -> float:
    """A small site has a wide screen to itself, so its plain line is drawn longer."""
    for stretch in _STRETCHES:
        legs = lay_out(site, _wishes(site, program, 1, stretch)) if len(site.track.pieces) < 40 else {}
        box = bounds([point for leg in legs.values() for point in leg] or [0j])
        if not legs or box.right - box.left >= wide_px:
            break
    return stretch


def _plan(site: Site, program: Program, junctions: list[Junction], spread: float) -> Legs:
    track, room = site.track, {}
    for name, piece in track.pieces.items():
        label = text_width(rails.label_of(site, name))
        for end in track.ends(name):
            plain = max(label / 2 + 4, min(8 + piece.length, 50))
            room[end] = plain if piece.kind == "plain" else 38 if end.name in LIES else 27
    for end, needed in _posts(site, program):
        room[end] = max(room[end], needed * 0.7)
    for detector in site.spec.detectors.values():
        room[track.ends(detector.piece)[0]] += 30
    for place in (place for crossing in site.spec.crossings.values() for place in crossing.over):
        room |= {end: room[end] + _ROAD_PX / 2 for end in track.ends(place.piece)}
    return lay_out_plan(track, junctions, {end: px * spread for end, px in room.items()}, spread)


def _is_junction(junction: Junction) -> bool:
    """Whether it has a triangle, or is a tramway whose double-track arms meet over a diamond."""
    arms, track = junction.arms, junction.site.track
    if not 3 <= len(arms) <= _MOST_ARMS:
        return False
    doubles = [arm for arm in arms if len(arm) == 2]
    diamond = any(track.pieces[piece].kind == "diamond" for piece in junction.part.pieces)
    if junction.site.rulebook.on_sight and diamond and len(doubles) >= len(arms) - 1:
        return True

    # A move round a turning loop is no side of a triangle.
    direct = {ends for ends, way in junction.moves.items() if len({step.piece for step in way}) == len(way)}

    def joined(one: Arm, two: Arm) -> bool:
        return not direct.isdisjoint(product(one, two))

    threes = (*combinations(doubles, 3), *combinations([(end,) for arm in arms for end in arm], 3))
    return any(all(joined(*pair) for pair in combinations(three, 2)) for three in threes)


def _guide(junctions: list[Junction]) -> Guide:
    """Each part is taken to lie outside the others, so they share the area numbered 0."""
    faces: dict[End, int] = {}
    for junction in junctions:
        outside = junction.part.outside(junction.mirrored)[:1]
        for face in junction.part.faces(junction.mirrored):
            faces |= dict.fromkeys(face, 0 if set(outside) & set(face) else len(faces) + 1)
    return Guide({piece for junction in junctions for piece in junction.mirrored}, faces)


def _schematic(site: Site, program: Program, wide_px: int, guide: Guide | None) -> Callable[[float], Legs]:
    stretch = _stretch(site, program, wide_px)
    return cache(lambda spread: lay_out(site, _wishes(site, program, spread, stretch, guide)))


def _bridges(layout: Callable[[float], Legs]) -> int:
    return len(list(crossings(layout(1).values())))


def arrangement(site: Site, program: Program, live: bool = True) -> Callable[[float], Legs]:
    """Gives what lays the track out, at any spread."""
    track, spec, wide_px = site.track, site.spec, _WIDE_PX if live else _ON_PAPER_PX
    if not track.pieces or any(
        hint.row is not None or hint.column is not None for hint in spec.diagram.values()
    ):
        return _schematic(site, program, wide_px, None)
    junctions = [Junction(site, part) for part in parts_of(track)]
    flat, surveyed = all(junction.part.flat for junction in junctions), is_surveyed(track)
    possible = len(track.pieces) <= _MOST_IN_PLAN and (flat or surveyed)
    plan = cache(partial(_plan, site, program, junctions))

    def spread_plan(spread: float) -> Legs:
        return plan(spread) or plan(1)

    asked = spec.bearings or (surveyed and site.rulebook.on_sight)
    if possible and (asked or any(map(_is_junction, junctions))) and plan(1):
        return spread_plan
    schematic = _schematic(site, program, wide_px, None)
    if flat and _bridges(schematic):
        schematic = min(schematic, _schematic(site, program, wide_px, _guide(junctions)), key=_bridges)
        if possible and _bridges(schematic) and plan(1):
            return spread_plan
    return schematic
