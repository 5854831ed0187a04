"""What a controller can do about route locks that no passing tram is going to release."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator

from interlocking.files.durations import duration_text
from interlocking.ladder.program import Program
from interlocking.ladder.tree import Block, tags_read


def _read_by(program: Program, coil: str) -> list[str]:
    rung = program.rung_of(coil)
    return [] if rung is None else tags_read(rung)


def routes_from(program: Program, signal: str) -> list[str]:
    """A signal's cancellation ends when one of its routes is granted, so that rung names them all."""
    read = _read_by(program, f"{signal}.cancelled")
    return [tag.removesuffix(".granted") for tag in read if tag.endswith(".granted")]


def routes_over(program: Program, section: str) -> list[str]:
    return [tag.partition(".")[0] for tag in _read_by(program, f"{section}.locked")]


def remedies(program: Program, is_on: Callable[[str], bool], routes: Collection[str]) -> Iterator[str]:
    """For those of the routes that hold locks without being set."""
    held = defaultdict[str, list[str]](list)
    for tag in program.index if routes and is_on("site.started") else ():
        route, _, lock = tag.partition(".holds_")
        if lock and route in routes and is_on(tag) and not is_on(f"{route}.set"):
            held[route].append(lock if f"{lock}.free" in program.index else lock.rpartition(":")[0])
    for route, sections in held.items():
        # A route is given up by its own signal's cancellation.
        read = _read_by(program, f"{route}.abandoned")
        signal = next((tag.partition(".")[0] for tag in read if tag.endswith(".timed_out")), None)
        empty = all(is_on(f"{section}.free") for section in sections)
        if signal is None:
            continue
        timer = program.rung_of(f"{signal}.timed_out")
        wait = f"up to {duration_text(timer.preset)}" if isinstance(timer, Block) else "the release time"
        if is_on(f"{signal}.freeing"):
            yield f"Route {route} is being freed, which takes {wait}."
        elif is_on(f"{signal}.cancelled") and not is_on(f"{route}.abandoned"):
            yield f"Route {route} is cancelled, and its release takes {wait}."
        elif is_on(f"{signal}.cancelled") and not empty and f"{signal}.free_routes" in program.index:
            yield (
                f"Route {route} is cancelled, but stays locked ahead of a section that is not free. If no tram"
                f" will go on along it, free the cancelled routes at {signal}."
            )
        elif empty and not is_on(f"{signal}.cancelled"):
            yield f"No tram is detected on route {route} to release it. If none is coming, cancel it at {signal}."
