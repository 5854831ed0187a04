"""The moves that signals could authorise, found by walking the graph afresh."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from interlocking.site.schema.layout import RouteOptions
from interlocking.site.schema.terms import Lie, other
from interlocking.site.site import Site
from interlocking.site.track import End, Step, Track

Lies = list[tuple[str, Lie]]


@dataclass(frozen=True)
class Move:
    name: str
    signal: str
    kind: str  # main, shunt or call_on
    steps: tuple[Step, ...]
    options: RouteOptions
    intended: bool  # the site means trams to make it
    sections: list[str]  # in the order in which a tram leaves them; a call-on stops short of its platform
    passage: tuple[str, ...]  # the same in running order, with one that it crosses twice there twice
    lies: Lies
    flank: list[tuple[str, Lie, str]]  # with the piece that each protects
    fouling: list[tuple[str, str]]  # sections, with the piece that each fouls
    overlap: list[Step]
    overlap_lies: Lies


def _lies(track: Track, steps: tuple[Step, ...]) -> Lies:
    trailed = (step for step in steps if step.facing or track.pieces[step.piece].worked != "spring")
    return [(step.piece, step.lie) for step in trailed if step.lie]


def _walks(track: Track, end: End, walked: tuple[Step, ...] = ()) -> Iterator[tuple[Step, ...]]:
    if walked and (end in track.stop_signals or end not in track.links):
        yield walked
        return
    for step in track.steps_beyond(end):
        lies = _lies(track, (*walked, step))
        torn = any((mate, other(lie)) in lies for piece, lie in lies[-1:] for mate in track.together[piece])
        if not torn and step not in walked and step.backwards not in walked:
            yield from _walks(track, step.exit, (*walked, step))


def _workable(track: Track, lies: Lies) -> bool:
    pieces = [(track.pieces[piece], lie) for piece, lie in lies]
    return all(p.worked in ("power", "local") if lie == "reverse" else not p.trap for p, lie in pieces)


def _threats(site: Site, own: set[str], step: Step) -> tuple[Lies, set[str]]:
    """Where a runaway could come from, against one step: points that would turn it away, and pieces that foul."""
    track, lies, fouling = site.track, Lies(), set[str]()
    reach_m = site.spec.protection.flank_reach if site.spec.protection.flank else 0.0
    clearance_m, seen = track.pieces[step.piece].clearance, dict[tuple[End, bool], float]()
    pending = [(leg, 0.0, True) for leg in step.unused_legs]
    while pending:
        end, far_m, exposed = pending.pop()
        for outward in track.steps_beyond(end):
            piece, key = track.pieces[outward.piece], (outward.exit, exposed)
            unguarded = exposed and outward.entry not in track.stop_signals and far_m < reach_m
            turns = {"power": ("normal", "reverse"), "hand": ("reverse",), "ground_frame": ("reverse",)}
            if outward.piece in own:
                continue
            if unguarded and outward.lie and outward.way_in in turns.get(piece.worked, ()):
                lies.append((outward.piece, other(outward.lie)))
            elif (unguarded or far_m < clearance_m) and far_m < seen.get(key, far_m + 1):
                seen[key] = far_m
                fouling |= {outward.piece} if far_m < clearance_m else set()
                pending.append((outward.exit, far_m + piece.length, unguarded))
    return lies, fouling


def _move(
    site: Site, name: str, signal: str, kind: str, steps: tuple[Step, ...], options: RouteOptions
) -> Move:
    track, lies = site.track, _lies(site.track, steps)
    passed = track.passage(steps)
    sections = [section for index, section in enumerate(passed) if section not in passed[index + 1 :]]
    threats = {s.piece: _threats(site, {s.piece for s in steps}, s) for s in steps if s.unused_legs}
    overlap = [s for s, _ in track.within(track.steps_beyond(steps[-1].exit), site.overlap_m(options))]
    overlap = overlap if kind == "main" else []
    before_facing = next((index for index, step in enumerate(overlap) if step.facing), len(overlap))
    trailing = _lies(track, tuple(overlap[:before_facing]))
    wanted = [*lies, *(pair for found, _ in threats.values() for pair in found)]

    def possible(piece: str, lie: Lie, against: Lies) -> bool:
        return not any((mate, other(lie)) in against for mate in track.together[piece])

    foul = (
        (track.section_of.get(piece), by) for by, (_, pieces) in threats.items() for piece in sorted(pieces)
    )
    return Move(
        name=name,
        signal=signal,
        kind=kind,
        steps=steps,
        options=options,
        intended=_workable(track, lies) and not options.omit and (kind != "call_on" or options.call_on),
        sections=sections[:-1] if kind == "call_on" else sections,
        passage=passed[:-1] if kind == "call_on" else passed,
        lies=lies,
        flank=[
            (p, lie, by) for by, (found, _) in threats.items() for p, lie in found if possible(p, lie, wanted)
        ],
        fouling=[(s, by) for s, by in foul if s and s not in (*sections, site.berth(signal))],
        overlap=overlap,
        overlap_lies=[
            (p, lie)
            for p, lie in trailing
            if possible(p, lie, wanted + trailing) and (lie == "normal" or track.pieces[p].worked == "power")
        ],
    )


def find_moves(site: Site, calling_on: list[str]) -> list[Move]:
    """Moves take the names that the site file knows routes by, so that its choices of overlap apply."""
    track, moves = site.track, []
    count = Counter({*track.pieces, *track.sections, *track.signal_ends})
    for signal in site.routed_signals:
        walks = list(_walks(track, track.signal_ends[signal]))
        for steps in sorted(walks, key=lambda steps: not _workable(track, _lies(track, steps))):
            name = f"{signal}-{track.stop_signals.get(steps[-1].exit, steps[-1].piece)}"
            count[name] += 1
            name += f"-{count[name]}" if count[name] > 1 else ""
            options = site.spec.routes.get(name, RouteOptions())
            moves.append(_move(site, name, signal, site.spec.signals[signal].kind, steps, options))
            if signal in calling_on:
                moves.append(_move(site, f"{name}/call-on", signal, "call_on", steps, options))
    return moves
