"""A driver's authority: given by a proceed aspect, and lasting as long as the driver could still act on it.

It ends section by section, and only on valid evidence (G2): the tram is seen through in sequence (R3), it has
stood at the end (R6), or the signal has been back at stop with nobody near or for the release time (R4).
"""

from interlocking.ladder.tree import FALSE, TRUE, Expr, all_of, any_of, ton
from interlocking.proof.properties.moves import Move
from interlocking.proof.properties.watch import Watch, observer
from interlocking.site.tags import Tags, valid


def claim(watch: Watch) -> None:
    for move in watch.moves:
        watch.assume(
            "A section that validly reads clear, steadily and after a proper sequence, holds no tram."
        )
        watch.assume(
            "Blade and lock detection, and the field's word that an output is off, are true when valid."
        )
        watch.assume("Drivers obey signals, and stop within the release time when one is put back.")
        watch.assume("A tram that has occupied a route's last section for its stand time has stopped.")
        _follow(watch, move)
        _rely(watch, move)


def _approach(watch: Watch, signal: str) -> list[str] | None:
    """The sections within reach of a signal, if they would show every tram that is."""
    track, reach_m, sections = watch.track, watch.site.approach_m(signal), []
    for step, far_m in track.behind(track.signal_ends[signal], reach_m):
        if step.piece not in track.section_of or (track.is_boundary(step.exit) and far_m < reach_m):
            return None
        sections.append(track.section_of[step.piece])
    return sections


def _withdrawn(watch: Watch, move: Move) -> Expr:
    m, s, site = observer(move.name), observer(move.signal), watch.site
    at_stop, first = watch.at_stop(move.signal), Tags(move.passage[0]).clear
    approach = _approach(watch, move.signal)
    readable = all_of(valid(Tags(section).clear) for section in (*(approach or ()), move.passage[0]))
    watch.observe(s.timed_out, ton(at_stop & readable, site.release_ms(move.signal)))
    nobody = FALSE if approach is None else all_of(Tags(section).clear for section in approach)
    stopped = watch.tag(Tags(move.signal).tram_stationary)
    watch.observe(m.second_tram, m.shown & m.entered & m[f"over_{move.sections[-1]}"])
    watch.observe(m.entered, ~m.shown & (m.entered | watch.occupied(move.passage[0])))
    unused = at_stop & first & ~m.entered & (nobody | stopped)
    return watch.observe(m.withdrawn, ~m.shown & (m.withdrawn | s.timed_out | unused))


def _follow(watch: Watch, move: Move) -> None:
    m = observer(move.name)
    lying = all_of(watch.detected(points, lie) for points, lie in move.lies)
    watch.observe(m.shown, any_of(watch.aspects(move.signal, move.kind)) & lying)
    if not move.sections:
        return
    withdrawn, last = _withdrawn(watch, move), move.sections[-1]
    stood = watch.observe(observer(last).stood, ton(watch.occupied(last), watch.site.stand_ms(last)))
    behind_ended: Expr = watch.at_stop(move.signal)
    for section in move.sections:
        index = max(number for number, each in enumerate(move.passage) if each == section)
        clear, over, through = Tags(section).clear, m[f"over_{section}"], m[f"through_{section}"]
        here_on = [watch.occupied(later) for later in move.passage[index:]]
        sequence = here_on[0] & (here_on[1] if here_on[1:] else TRUE)
        watch.observe(through, ~m.shown & valid(clear) & (through | sequence))
        ends = behind_ended & ((clear & (through | withdrawn)) | (stood & all_of(here_on)))
        watch.authority[section].append(watch.observe(over, m.shown | (over & ~ends)))
        behind_ended = ~over


def authority_at(watch: Watch, move: Move, piece: str) -> Expr:
    section = watch.track.section_of.get(piece)
    section = section if section in move.sections else next(reversed(move.sections), None)
    return observer(move.name)[f"over_{section}"] if section else FALSE


def relied_on(move: Move) -> list[tuple[str, str]]:
    """The points on which a move's safety rests, each with the piece that it needs them for."""
    beside = [(points, points) for points, _ in move.lies] + [(points, by) for points, _, by in move.flank]
    return beside + [(points, move.steps[-1].piece) for points, _ in move.overlap_lies]


def _rely(watch: Watch, move: Move) -> None:
    for points, piece in relied_on(move):
        for end in watch.track.together[points]:
            watch.relied_on[end].append(authority_at(watch, move, piece))
