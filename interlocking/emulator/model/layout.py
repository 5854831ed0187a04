"""Where random traffic can come from, go to and turn back, without getting itself stuck."""

from collections.abc import Iterator

from interlocking.emulator.model.path import Way
from interlocking.emulator.model.world import World
from interlocking.site.single_lines import directions
from interlocking.site.track import FIRST_ENDS, End, Step

_SPARE_M = 2.0


def _stretch(world: World, entry: End) -> Iterator[Step]:
    """The steps from an end to the first stop signal, with all points lying normal."""
    track, seen = world.track, set()
    steps = track.steps_from(entry)
    while steps and steps[0] not in seen:
        seen.add(step := steps[0])
        yield step
        steps = [] if step.exit in track.stop_signals else track.steps_beyond(step.exit)


def _is_interlocked(world: World, step: Step) -> bool:
    """Whether a tram needs a route to take this step."""
    piece = world.track.pieces[step.piece]
    routed = any(
        step.piece == each.piece for ways in world.ways.values() for way in ways for each in way.steps
    )
    return routed and piece.kind != "plain" and (piece.kind == "diamond" or piece.worked == "power")


def _is_opposed(world: World, stretch: list[Step]) -> bool:
    """Whether a stretch passes the back of a signal."""
    return any(step.entry in world.track.stop_signals for step in stretch[1:])


def entrances(world: World) -> list[End]:
    """Boundaries that lead to a signal, and first ends that lead over unsignalled track the right way."""
    track, found = world.track, []
    routed = {step.piece for ways in world.ways.values() for way in ways for step in way.steps}
    lines = (each for line in world.site.spec.single_lines for each in directions(world.site, line))
    single = {step.piece for direction in lines for step in direction.steps}
    for end in (end for piece in track.pieces for end in track.ends(piece) if track.is_boundary(end)):
        stretch = list(_stretch(world, end))
        if stretch[-1].exit in track.stop_signals:
            fits = not any(_is_interlocked(world, step) for step in stretch)
        else:
            unsignalled = routed.isdisjoint(step.piece for step in stretch)
            fits = unsignalled and not _is_opposed(world, stretch) and end.name in FIRST_ENDS
        if fits and not track.pieces[end.piece].trap and single.isdisjoint(step.piece for step in stretch):
            found.append(end)
    more = (end for equipment in world.equipment for end in equipment.entrances())
    return list(dict.fromkeys([*found, *more]))


def way_back(world: World, end: End) -> list[Step]:
    """The track that a tram needs to itself to turn back from an end. Empty where it may not."""
    track, stretch = world.track, list(_stretch(world, end))
    if any(_is_interlocked(world, step) for step in stretch) or _is_opposed(world, stretch):
        return []
    if end in track.links and any(track.pieces[step.piece].kind != "plain" for step in stretch):
        return []
    last = stretch[-1].exit
    if last in track.stop_signals:
        length_m = sum(track.pieces[step.piece].length for step in stretch)
        return stretch if length_m >= world.site.vehicle_length_m + _SPARE_M else []
    two_way = any(way.steps[-1].exit == last for ways in world.ways.values() for way in ways)
    return stretch if track.is_boundary(last) and (two_way or end not in track.links) else []


def open_ways(world: World) -> dict[str, list[Way]]:
    """By signal, the ways from whose far end a tram can go on for ever or leave."""
    track = world.track
    ways = {signal: [way for way in each if way.usual] for signal, each in world.ways.items()}
    backs = {
        way.steps[-1].exit: way_back(world, way.steps[-1].exit) for each in ways.values() for way in each
    }

    def leads_on(end: End) -> bool:
        return track.is_boundary(end) or bool(ways.get(track.stop_signals.get(end, "")))

    def is_open(way: Way) -> bool:
        end = way.steps[-1].exit
        trapped = any(track.pieces[step.piece].trap and step.way_out == "normal" for step in way.steps)
        return not trapped and (leads_on(end) or bool(backs[end] and leads_on(backs[end][-1].exit)))

    while (kept := {signal: list(filter(is_open, each)) for signal, each in ways.items()}) != ways:
        ways = kept
    return ways


def ground_needed(world: World, way: Way) -> frozenset[str]:
    """The pieces on which another tram could be a good reason for a route not to be given."""
    site, track = world.site, world.track
    options = site.spec.routes.get(way.name)
    overlaps_m = (options.overlap if options else None, site.spec.protection.overlap, site.rulebook.overlap_m)
    overlap_m = next(each for each in overlaps_m if each is not None)
    overlap = track.within(track.steps_beyond(way.steps[-1].exit), overlap_m)
    steps = [*way.steps, *(step for step, _ in overlap)]
    pieces = {step.piece for step in steps}
    for step in steps:
        for leg in step.unused_legs:
            fouling = track.within(track.steps_beyond(leg), track.pieces[step.piece].clearance)
            pieces.update(each.piece for each, _ in fouling)
        pieces.update(track.together.get(step.piece, ()))
    sections = {track.section_of[piece] for piece in pieces if piece in track.section_of}
    return frozenset(pieces.union(*(track.sections[section] for section in sections)))
