"""D6: what keeps points still under a tram that no route protects."""

from collections.abc import Collection, Iterator

from interlocking.ladder.program import VALID, Program
from interlocking.ladder.scan import Scanner, State
from interlocking.ladder.tree import tags_read
from interlocking.site.checks.design import Design, Flaw, error, listed, metres, warning
from interlocking.site.controllers import spans
from interlocking.site.site import Site
from interlocking.site.tags import Tags
from interlocking.site.track import End


def find(design: Design) -> Iterator[Flaw]:
    site = design.site
    for name, piece in site.track.points.items():
        if name in site.spec.controllers:
            yield from _layout(site, name)
            if site.spec.replaces:
                yield from _hand_written(site, design.program, name)
        elif piece.worked in ("power", "local") and name in design.facing_on_sight:
            yield from _uncontrolled(site, name)


def _uncontrolled(site: Site, points: str) -> Iterator[Flaw]:
    """Power points are locked by the sections on their approach too. Local ones are not."""
    track = site.track
    before = track.links.get(End(points, "toe"))
    pieces = [points, *([before.piece] if before and track.pieces[points].worked == "power" else [])]
    sections = list(dict.fromkeys(track.section_of[p] for p in pieces if p in track.section_of))
    if len(sections) < 2:
        locks = f"only {sections[0]} locks" if sections else "no detector locks"
        text = f"{locks} {points}, which trams take facing without a route: give it a controller or a signal"
        yield error(text, "track", points)


def _layout(site: Site, points: str) -> Iterator[Flaw]:
    passage, found = site.spec.controllers[points].passage, spans(site, points)
    first, last, keys = passage[0], passage[-1], ("controllers", points, "passage")
    if len(passage) == 1:
        length = metres(found[first].to_m - found[first].from_m)
        yield error(f"only {first} ({length}) shows that a tram has passed {points}: add a second", *keys)
    for name in passage:
        if (detector := site.spec.detectors.get(name)) and detector.kind == "loop":
            yield error(
                f"{name} is a loop, so it holds {points} only while the cab of a"
                f" {metres(site.vehicle_length_m)} tram is on its {metres(detector.length)}",
                *keys,
            )
    if found[last].to_m <= 0:
        gap = metres(abs(found[last].to_m))
        yield error(
            f"{last} ends {gap} before the toe of {points}, so nothing sees a tram on the blades", *keys
        )
    elif first != last and found[first].to_m < 0:
        gap = metres(-found[first].to_m)
        yield warning(f"{first} ends {gap} before the toe of {points}: there only {last} holds them", *keys)


def _hand_written(site: Site, program: Program, points: str) -> Iterator[Flaw]:
    """Rules may use the detectors in any way, so each is tried on the rungs, as a tester would on site."""
    controller, bench = site.spec.controllers[points], _Bench(site, program, points)
    if not bench.is_free():
        yield warning(f"{points} are not free to move at rest, so their locking was not tried", "replaces")
        return
    names = [controller.call, *controller.passage]
    # A cab is over its loop for a moment, and the lock must outlast that.
    locking = [name for name in names if not bench.is_free(name, leaves=name == controller.call)]
    idle, found = [name for name in names if name not in locking], spans(site, points)
    if idle and len(locking) < 2:
        lengths = [f"{name} ({metres(found[name].to_m - found[name].from_m)})" for name in locking]
        locks = f"only {lengths[0]} locks" if locking else "no detector locks"
        text = f"{locks} {points} by itself: they are free with a tram seen by {' or '.join(idle)} alone"
        yield error(text, "replaces")
    read = _read_for(program, Tags(points).drive_normal.tag, Tags(points).drive_reverse.tag)
    loops = [
        f"{name} ({metres(detector.length)})"
        for name, detector in site.spec.detectors.items()
        if detector.kind == "loop" and name not in controller.loops and Tags(name).clear.tag in read
    ]
    if controller.call in idle and loops:
        call = f"{controller.call}, {metres(-found[controller.call].from_m)} away"
        yield error(
            f"{points} stay free after a tram passes {call},"
            f" and {listed(loops)} can still decide a throw: that rests on trams stopping on a loop",
            "replaces",
        )


def _read_for(program: Program, *coils: str) -> set[str]:
    """Every tag that can bear on some coils."""
    exprs, read = {rung.coil: rung.expr for rung in program.rungs}, set(coils)
    unopened = list(coils)
    while unopened:
        if (expr := exprs.get(unopened.pop())) is not None:
            unopened += set(tags_read(expr)) - read
            read.update(tags_read(expr))
    return read


class _Bench:
    """The site's rungs at rest: every input valid, the track clear, and all points normal."""

    _HEALTHY = (".clear", ".normal_closed", ".normal_open", ".lock_in", ".on_power", ".level_ok")
    _SETTLING_SCANS = 3

    def __init__(self, site: Site, program: Program, points: str) -> None:
        self._site, self._program, self._points, self._scanner = site, program, points, Scanner(program)
        self._rest = {tag for tag in program.image if tag.endswith((VALID, *self._HEALTHY))}

    def _hold(self, state: State, on: Collection[str], each_ms: int) -> State:
        for _ in range(self._SETTLING_SCANS):
            state = self._scanner.scan(state, [tag in on for tag in self._program.image], each_ms)
        return state

    def is_free(self, detector: str | None = None, leaves: bool = False) -> bool:
        """Whether the points are free to move once one detector, and no other, has seen a tram."""
        site, cycle_ms = self._site, self._site.spec.cycle
        state = self._hold(self._scanner.start(), self._rest, site.startup_ms + site.spec.timing.steady)
        on = self._rest - {Tags(detector).clear.tag} if detector else self._rest
        state = self._hold(state, on, cycle_ms)
        if leaves:
            state = self._hold(state, self._rest, site.spec.timing.steady)
        return state.values[self._program.index[Tags(site.track.together[self._points][0]).movable.tag]]
