"""Route finding: the paths from each signal, and what lies beside and beyond them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from interlocking.files.errors import InputError
from interlocking.site.schema.terms import Lie, other
from interlocking.site.site import Site
from interlocking.site.track import End, Step, Track

MAX_ROUTES = 4000
MAX_ROUTE_PIECES = 200
MAX_STEPS_TRIED = 200_000  # bounds the search where loops multiply paths that lead nowhere

Path = tuple[Step, ...]


def needed_lie(track: Track, step: Step) -> Lie | None:
    """Spring points are trailed as they lie."""
    return None if track.pieces[step.piece].worked == "spring" and not step.facing else step.lie


def _can_take(track: Track, path: Path, step: Step) -> bool:
    piece, lie = track.pieces[step.piece], needed_lie(track, step)
    if step in path or step.backwards in path:
        return False
    if lie is None:
        return True
    if (lie == "reverse" and piece.worked not in ("power", "local")) or (lie == "normal" and piece.trap):
        return False
    return all(needed_lie(track, s) in (lie, None) for s in path if s.piece in track.together[step.piece])


def find_paths(site: Site, signals: list[str]) -> Iterator[tuple[str, Path]]:
    """Every path from each signal to the next that faces the same way, or to an unlinked end; normal legs first."""
    track, found, tried = site.track, 0, 0
    for signal in signals:
        unfinished: list[Path] = [()]
        while unfinished:
            path = unfinished.pop()
            end = path[-1].exit if path else track.signal_ends[signal]
            tried += 1
            if path and (end in track.stop_signals or end not in track.links):
                found += 1
                yield signal, path
            else:
                onward = (step for step in reversed(track.steps_beyond(end)) if _can_take(track, path, step))
                unfinished += [(*path, step) for step in onward]
            if found > MAX_ROUTES or tried > MAX_STEPS_TRIED or len(path) > MAX_ROUTE_PIECES:
                limits = f"{MAX_ROUTES} routes, of up to {MAX_ROUTE_PIECES} pieces each"
                cause = f"too many or too long paths from {signal}: a site may have {limits}"
                raise InputError(site.problem(cause, "signals", signal))


@dataclass(frozen=True)
class Flank:
    points: list[tuple[str, Lie]]  # lies that turn a vehicle away
    fouling: list[str]  # pieces on which a vehicle would be struck


def find_flank(site: Site, path: Path, step: Step) -> Flank:
    """Looks out along the legs that one step leaves unused, up to points that can protect it, or a signal."""
    track, protection = site.track, site.spec.protection
    reach_m, clearance_m = protection.flank_reach * protection.flank, track.pieces[step.piece].clearance
    flank, own = Flank([], []), {taken.piece for taken in path}
    nearest_m: dict[tuple[End, bool], float] = {}
    ahead: list[tuple[End, float, bool]] = [(leg, 0.0, False) for leg in step.unused_legs]
    for end, distance_m, signalled in ahead:
        entry = track.links.get(end)
        if entry is None or entry.piece in own or nearest_m.get((entry, signalled), math.inf) <= distance_m:
            continue
        nearest_m[entry, signalled] = distance_m
        piece, steps = track.pieces[entry.piece], track.steps_from(entry)
        signalled = signalled or entry in track.stop_signals
        searching = distance_m < reach_m and not signalled
        away = other(steps[0].lie) if steps[0].lie and not steps[0].facing else None
        can_protect = piece.worked == "power" or (
            away == "normal" and piece.worked in ("hand", "ground_frame")
        )
        if searching and away and can_protect:
            flank.points.append((entry.piece, away))
            continue
        if distance_m < clearance_m:
            flank.fouling.append(entry.piece)
        if searching or distance_m < clearance_m:
            ahead += [(onward.exit, distance_m + piece.length, signalled) for onward in steps]
    return flank


def find_overlap(track: Track, end: End, length_m: float) -> tuple[list[Step], list[tuple[str, Lie]]]:
    """The track beyond an exit signal, along both legs of facing points, and the trailing points before any."""
    steps = [step for step, _ in track.within(track.steps_beyond(end), length_m)]
    trailing: list[tuple[str, Lie]] = []
    for step in steps:
        if step.facing:
            break
        lie = needed_lie(track, step)
        if lie and (lie == "normal" or track.pieces[step.piece].worked == "power"):
            trailing.append((step.piece, lie))
    return steps, trailing
