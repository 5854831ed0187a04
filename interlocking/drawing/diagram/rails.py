"""Track: its occupation and locking, the lie of points, open ends and flyovers."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from interlocking.drawing.diagram.canvas import Canvas, Term, add, disc, line, plate, text_width, words
from interlocking.drawing.layout.geometry import Box, Path, along, crossings, length, part
from interlocking.drawing.layout.shapes import Legs
from interlocking.site.flanks import find_overlap
from interlocking.site.schema.terms import LIES
from interlocking.site.single_lines import directions
from interlocking.site.site import Site
from interlocking.site.track import End

_JOINT_PX = 2.5  # half the gap between two sections
_BLADE_PX = 24  # the gap in the leg that points do not lead to
_INSET_PX = 14  # keeps a symbol off the joints of its piece
LIE_PX = 17


def label_of(site: Site, piece: str) -> str:
    """Points go by their own name. A section is named once, on its longest plain piece or by its points."""
    track, hint = site.track, site.spec.diagram.get(piece)
    if hint and hint.label is not None:
        return hint.label
    section = track.section_of.get(piece, piece)
    mates = track.sections.get(section, [piece]) if piece in track.section_of else [piece]
    plain = [mate for mate in mates if track.pieces[mate].kind != "points"]
    if piece in track.points:
        return f"{piece} ({section})" if section not in mates and not plain and piece == mates[0] else piece
    if section in track.points and section in mates:
        return ""
    return section if piece == max(plain, key=lambda mate: track.pieces[mate].length) else ""


def heading(leg: Path) -> complex:
    return along(leg, length(leg))[1]


def spot(canvas: Canvas, legs: Legs, piece: str, at_m: float) -> tuple[complex, complex]:
    """A place on a piece, and the track's direction there. On points it is before the legs part."""
    first, second = canvas.track.ends(piece)[:2]
    path = legs[first][::-1] + (legs[second][1:] if canvas.track.pieces[piece].kind != "points" else [])
    share = min(at_m / canvas.track.pieces[piece].length, 1)
    return along(path, _INSET_PX + share * max(length(path) - 2 * _INSET_PX, 0))


def _states(canvas: Canvas, parent: Element, section: str | None, path: Path, locks: list[Term]) -> None:
    """Each state has its own weight and pattern, as well as its colour."""
    if section is None:
        canvas.symbol(line(parent, "rail undetected", path), "Track: has no tram detection")
        return
    canvas.symbol(line(parent, "rail", path), "Track: free")
    line(canvas.show(parent, *locks, means="Track: locked for a route"), "rail locked", path)
    doubtful = canvas.show(
        parent, (f"!{section}.free", f"!{section}.occupied"), means="Track: not proved free"
    )
    line(doubtful, "rail doubtful", path)
    occupied = canvas.show(parent, (f"{section}.occupied",), means="Track: occupied")
    line(occupied, "rail occupied", path)
    line(occupied, "rail beads", path)
    # Occupation is drawn wider than a lock, and would hide it.
    both = ((*lock, f"{section}.occupied") for lock in locks)
    cased = canvas.show(parent, *both, means="Track: occupied, and locked for a route")
    for kind in ("cased", "occupied", "beads"):
        line(cased, f"rail {kind}", path)


def _locks(canvas: Canvas) -> dict[End, list[Term]]:
    locks: dict[End, list[Term]] = defaultdict(list)
    for route in canvas.table.routes.values():
        for step in route.steps:
            held = (f"{route.name}.holds_{canvas.track.section_of[step.piece]}",)
            locks[step.entry].append(held)
            locks[step.exit].append(held)
        if route.overlap:
            beyond, _ = find_overlap(canvas.site, route.steps[-1].exit, canvas.site.overlap_m(route.options))
            for end in (end for step in beyond for end in (step.entry, step.exit)):
                locks[end].append((f"{route.name}.overlap_held",))
    for way in (way for name in canvas.site.spec.single_lines for way in directions(canvas.site, name)):
        for end in (end for step in way.steps for end in (step.entry, step.exit)):
            locks[end].append((f"{way.signal}.has_line",))
    return locks


def _open_end(canvas: Canvas, end: End, leg: Path) -> None:
    tip, way = leg[-1], heading(leg)
    item = canvas.item(canvas.wayside, "end", str(end))
    if canvas.track.is_boundary(end):
        # An arrow where trams go one way only.
        inward, outward = end in canvas.site.flow.ways_in, end in canvas.site.flow.ways_out
        point, back = (tip + way * 5, tip + way * 13) if inward else (tip + way * 13, tip + way * 5)
        if inward == outward:
            onward = line(item, "rail onward", [tip + way * 3, tip + way * 17])
            canvas.symbol(onward, "Layout: the line goes on")
        else:
            arrow = line(item, "boundary", [back - way * 7j, point, back + way * 7j])
            canvas.symbol(arrow, "Layout: trams enter or leave this way")
    else:
        stop = line(item, "buffer", [tip + way * corner for corner in (-5 - 9j, 1 - 9j, 1 + 9j, -5 + 9j)])
        canvas.symbol(stop, "Layout: buffer stop")
    disc(item, "touch", tip + way * 6, 13)
    canvas.reserve(Box.around(tip + way * 6, 20, 20))


def _flyovers(canvas: Canvas, legs: Legs) -> None:
    """Track that crosses with no diamond gets the parapets of a bridge."""
    for at, way in crossings(legs.values()):
        bridge = canvas.group(canvas.wayside, "Layout: one track bridges another")
        for side in (1j, -1j):
            shape = (-20 + 12 * side, -16 + 8 * side, 16 + 8 * side, 20 + 12 * side)
            line(bridge, "parapet-shade", [at + way * (x + 8 * side) for x in (-16, 16)])
            line(bridge, "parapet", [at + way * corner for corner in shape])
        canvas.reserve(Box.around(at, 44, 44))


def _marks(canvas: Canvas, legs: Legs, piece: str) -> None:
    """A tick at each joint, and an arrow on plain track that trams take one way only."""
    track = canvas.track
    for end in track.ends(piece):
        beyond, leg = track.links.get(end, end), legs[end]
        if end < beyond and track.section_of.get(beyond.piece) != track.section_of.get(piece):
            tick = line(canvas.marks, "joint", [leg[-1] + heading(leg) * side for side in (-5.5j, 5.5j)])
            canvas.symbol(tick, "Layout: joint between two sections")
    steps = [
        step for end in track.ends(piece) for step in track.steps_from(end) if step in canvas.site.flow.steps
    ]
    if track.pieces[piece].kind == "plain" and len(steps) == 1:
        at, way = along(legs[steps[0].exit], 0)
        arrow = line(canvas.marks, "traffic", [at + way * corner for corner in (-6 - 6j, 8, -6 + 6j)])
        canvas.symbol(arrow, "Layout: trams run only this way")


def draw_ways(canvas: Canvas, legs: Legs) -> None:
    """Says at each boundary which way trams pass."""
    flow = canvas.site.flow
    for end in canvas.track.boundaries:
        ways = (("in", flow.ways_in), ("out", flow.ways_out))
        if text := ", ".join(word for word, ends in ways if end in ends):
            width, way = text_width(text) + 4, heading(legs[end])
            beyond = legs[end][-1] + way * (21 + abs(way.real) * width / 2 + abs(way.imag) * 8)
            words(canvas.ground, "way", canvas.near(beyond, width), text)


def draw_track(canvas: Canvas, legs: Legs) -> dict[str, Element]:
    """Returns each piece's item, for its label to join later."""
    track, locks, items = canvas.track, _locks(canvas), {}
    for name, piece in track.pieces.items():
        section = track.section_of.get(name)
        kind, subject = ("points", name) if piece.kind == "points" else ("section", section or name)
        item = items[name] = canvas.item(canvas.rails, kind, subject)
        paths = {}
        for end in track.ends(name):
            canvas.lay(leg := legs[end])
            beyond = track.links.get(end)
            joint = beyond is not None and track.section_of.get(beyond.piece) != section
            paths[end] = part(leg, 0, length(leg) - _JOINT_PX * joint)
            if beyond is None:
                _open_end(canvas, end, leg)
        _marks(canvas, legs, name)
        canvas.middles.append(leg[0])
        item.set("data-piece", name)
        line(item, "touch", *paths.values())
        protected = canvas.show(item, (f"{section}.protected",), means="Track: protected for a movement")
        line(protected, "rail protected", *paths.values())
        if piece.kind == "points":
            _points(canvas, item, name, paths, locks)
        else:
            ends = list(paths)
            for one, two in zip(ends[::2], ends[1::2], strict=True):
                _states(canvas, item, section, paths[one][:0:-1] + paths[two], locks[one])
    _flyovers(canvas, legs)
    return items


def _points(canvas: Canvas, item: Element, name: str, paths: Legs, locks: dict[End, list[Term]]) -> None:
    """The leg that is not detected is broken, so undetected points show both broken (P10)."""
    section, toe = canvas.track.section_of.get(name), End(name, "toe")
    for lie in LIES:
        leg = paths[End(name, lie)]
        gap = min(_BLADE_PX, length(leg) * 0.7)
        line(item, "rail fixed", leg)
        _states(
            canvas,
            canvas.show(item, (f"!{name}.{lie}",)),
            section,
            part(leg, gap, length(leg)),
            locks[End(name, lie)],
        )
    for lie in LIES:
        lying = canvas.show(item, (f"{name}.{lie}",))
        _states(canvas, lying, section, paths[toe][:0:-1] + paths[End(name, lie)], locks[End(name, lie)])
    line(item, "rail fixed", paths[toe])
    _states(
        canvas, canvas.show(item, (f"!{name}.normal", f"!{name}.reverse")), section, paths[toe], locks[toe]
    )


def draw_names(canvas: Canvas, legs: Legs, items: dict[str, Element]) -> None:
    track = canvas.track
    for name in sorted(track.pieces, key=lambda name: -len(track.ends(name))):
        paths = [legs[end] for end in track.ends(name)]
        section = [track.section_of[name]] if name in track.section_of else []
        if name in track.points:
            side = -1 if sum(along(path, 0)[1].imag for path in paths) > 0 else 1
            first = track.together[name][0]
            subjects = dict.fromkeys((name, first, *section))
            at = canvas.label(
                items[name],
                label_of(canvas.site, name),
                paths[0][0],
                side,
                subjects=subjects,
                suffix_px=LIE_PX,
            )
            _lie(canvas, add(items[name], "g", "lie"), name, first, at)
        elif text := label_of(canvas.site, name):
            signals = [end for end in track.ends(name) if end in track.signal_ends.values()]
            side = 1 if signals and heading(legs[signals[0]]).real > 0 else -1 if signals else 1
            canvas.label(items[name], text, paths[0][0], side, subjects=section)


def _lie(canvas: Canvas, parent: Element, name: str, first: str, at: complex) -> None:
    """A letter for the lie: ringed while the points are held, boxed while keyed, underlined while released."""
    released = [(f"{first}.{coil}",) for coil in ("manual", "released", "seal_broken", "unsealed")]
    line(
        canvas.show(parent, *released, means="Points: on hand working, or released"),
        "released",
        [at - 7 + 7j, at + 7 + 7j],
    )
    keyed = canvas.show(parent, *((f"{first}.keyed_{lie}",) for lie in LIES))
    plate(canvas.symbol(keyed, "Points: keyed by a controller"), "keyed", Box.around(at, 16, 16), 1)
    held = canvas.show(parent, (f"{first}.held",), ("movement.authorised", f"{first}.in_movement"))
    disc(canvas.symbol(held, "Points: held, so they cannot move"), "held", at, 7)
    for lie in LIES:
        lying = canvas.show(parent, (f"{name}.{lie}",), means=f"Points: lie {lie}; the other leg has a gap")
        words(lying, "letter", at, lie[0].upper())
    unknown = canvas.show(
        parent, (f"!{name}.normal", f"!{name}.reverse"), means="Points: moving, or not detected"
    )
    words(unknown, "letter unknown", at, "?")
