"""Points in someone else's hands, and traps (M5, M6, P6)."""

from collections.abc import Iterator

from interlocking.ladder.tree import Expr, all_of, any_of
from interlocking.proof.properties.watch import Watch, observer
from interlocking.site.site import Site
from interlocking.site.tags import Tags


def releases(site: Site) -> Iterator[tuple[str, str, list[str]]]:
    """Each release: its principle, its name, and every end of the points that it frees."""
    track = site.track
    for name, frame in site.spec.ground_frames.items():
        yield "M5", name, [end for points in frame.points for end in track.together[points]]
    for name, ends in track.together.items():
        if (
            site.rulebook.crank_release
            and name == ends[0]
            and track.pieces[name].worked in ("power", "local")
        ):
            yield "P6", name, list(ends)


def _shown_over(watch: Watch, ends: list[str]) -> Expr:
    needs = {
        move.name: [lie[0] for lie in (*move.lies, *move.flank, *move.overlap_lies)] for move in watch.moves
    }
    return any_of(observer(name).shown for name, points in needs.items() if not set(ends).isdisjoint(points))


def claim(watch: Watch) -> None:
    for principle, name, ends in releases(watch.site):
        x, w = Tags(name), observer(name)
        relied_on = any_of(authority for end in ends for authority in watch.relied_on[end])
        watch.observe(w.released, x.release | (w.released & ~x.take_release))
        text = f"{name} is not released while a tram has authority that rests on its points, nor in start-up locking"
        watch.never(principle, f"{name} release", text, w.released & (relied_on | ~observer("site").started))
        watch.cover(f"{name} releases", f"{name} can be released", x.release)
        if principle == "M5":
            sections = (watch.track.section_of[end] for end in ends if end in watch.track.section_of)
            barred = any_of(
                watch.tag(Tags(end).points_blocked) | watch.tag(Tags(end).points_reminder) for end in ends
            )
            given, text = (
                x.release & ~watch.before(x.release),
                f"{name} is not released under a train or a restriction",
            )
            watch.never(
                "M5", f"{name} under a train", text, given & (barred | ~all_of(map(watch.clear, sections)))
            )
            text = f"signals that {name} concerns clear only with its levers locked"
            watch.never("M5", f"{name} locked", text, _shown_over(watch, ends) & ~x.levers_locked)
        else:
            watch.never(
                "P6",
                f"{name} crank",
                f"{name} is not driven while released",
                w.released & any_of(map(watch.driven, ends)),
            )
    for name in (name for name, piece in watch.track.points.items() if piece.trap):
        passing = _shown_over(watch, list(watch.track.together[name]))
        text = f"no signal that {name} concerns clears with its interrupter broken"
        watch.never("M6", f"{name} interrupter", text, passing & ~Tags(name).interrupter_whole)
