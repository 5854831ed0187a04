"""D7: a vehicle that runs away is derailed before it meets a passenger train."""

from collections.abc import Iterator

from interlocking.site.checks.design import Design, Flaw, error, listed, metres, warning
from interlocking.site.track import FIRST_ENDS, End, Step, Track

STEEP = 260  # one in; Department of Transport requirements, 4
_STABLING = ("siding", "depot")


def find(design: Design) -> Iterator[Flaw]:
    yield from _sidings(design.site.track)
    yield from _gradients(design.site.track)


def _sidings(track: Track) -> Iterator[Flaw]:
    for join, entry in track.links.items():
        line, siding = track.pieces[join.piece], track.pieces[entry.piece]
        trapped = line.trap and join.name == "toe"
        joins = line.use == "running" and siding.use in _STABLING
        if joins and not trapped and (pieces := _untrapped(track, join)):
            sidings = f"{listed(pieces)} ({metres(sum(track.pieces[piece].length for piece in pieces))})"
            text = f"no trap points stop a vehicle in {sidings} from running out at {join}"
            yield error(text, "track", entry.piece)


def _untrapped(track: Track, join: End) -> list[str]:
    """The sidings behind a join, as far as points that turn a vehicle away while the connection is normal."""
    ahead, pieces = track.steps_beyond(join), []
    for step in ahead:
        piece = track.pieces[step.piece]
        turns_away = step.way_in == "reverse" and (piece.trap or join.piece in track.together[step.piece])
        if piece.use in _STABLING and not turns_away:
            pieces.append(step.piece)
            ahead += [onward for onward in track.steps_beyond(step.exit) if onward not in ahead]
    # A short length between a trap and the line holds no vehicle: only a dead end or a way in does.
    ends = (s for s in ahead if s.piece in pieces)
    is_open = any(
        s.exit not in track.links or track.pieces[track.links[s.exit].piece].use == "running" for s in ends
    )
    return list(dict.fromkeys(pieces)) if is_open else []


def _falls(track: Track, step: Step) -> bool:
    piece = track.pieces[step.piece]
    fall = piece.gradient * (-1 if step.way_in in FIRST_ENDS else 1)
    return piece.use == "running" and fall >= 1 / STEEP


def _gradients(track: Track) -> Iterator[Flaw]:
    """A warning, since trains with continuous brakes need no catch points."""
    steps = (step for piece in track.pieces for end in track.ends(piece) for step in track.steps_from(end))
    falling = [step for step in steps if _falls(track, step)]
    lower = {onward for step in falling for onward in track.steps_beyond(step.exit)}
    for top in {step.piece: step for step in falling if step not in lower}.values():
        slope, caught = [top], False
        for step in slope:
            beyond = track.steps_beyond(step.exit)
            caught |= any(track.pieces[s.piece].trap and s.facing for s in (step, *beyond))
            slope += [onward for onward in beyond if _falls(track, onward) and onward not in slope]
        if not caught:
            pieces = {step.piece: track.pieces[step.piece] for step in slope}
            steepest = round(1 / max(abs(piece.gradient) for piece in pieces.values()))
            length = metres(sum(piece.length for piece in pieces.values()))
            yield warning(
                f"the line falls at up to 1 in {steepest} for {length}"
                f" over {listed([*pieces])} with no catch points, which 1 in {STEEP} or steeper may need",
                *("track", top.piece, "gradient"),
            )
