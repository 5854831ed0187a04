"""What makes a program unusable, and what is only suspicious."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from interlocking.files.durations import duration_text
from interlocking.files.errors import InputError, Place, Problem, unknown
from interlocking.ladder.limits import MAX_DEPTH, MAX_TIME_MS, PINS, depth
from interlocking.ladder.program import OFF, VALID, Program
from interlocking.ladder.tree import COUNTERS, MAX_COUNT, TIMERS, Block, Contact, Expr, tags_read, walk

_NOWHERE = Place("program")
_COMPARISONS = 200_000  # the search for near names stops here, so that a flood of errors is still quick


def depth_fault(expr: Expr) -> str:
    if depth(expr) <= MAX_DEPTH:
        return ""
    return f"the rung is nested more than {MAX_DEPTH} deep: give a part of it a coil of its own"


def block_fault(block: Block) -> str:
    if block.kind not in PINS:
        return unknown("block", block.kind, PINS)
    if len(block.terms) != len(PINS[block.kind]):
        return f"{block.kind} takes the inputs {', '.join(PINS[block.kind])}"
    if block.kind in TIMERS and not 0 <= block.preset <= MAX_TIME_MS:
        return f"the time of {block.kind} must be from 0ms to {duration_text(MAX_TIME_MS)}"
    if block.kind in COUNTERS and not 0 <= block.preset <= MAX_COUNT:
        return f"the count of {block.kind} must be from 0 to {MAX_COUNT}"
    return ""


def _unknown_tags(program: Program, reads: Iterable[tuple[str, Place]]) -> list[Problem]:
    missing = dict.fromkeys(read for read in reads if read[0] not in program.index)
    searches = max(3, _COMPARISONS // (len(program.tags) + 1))
    return [
        Problem(place, unknown("tag", tag, program.tags if count < searches else ()))
        for count, (tag, place) in enumerate(missing)
    ]


def check_tags(program: Program, expr: Expr, place: Place) -> list[Problem]:
    """The unknown tags of a condition that is not a rung."""
    return _unknown_tags(program, ((tag, place) for tag in tags_read(expr)))


def _role(program: Program, tag: str) -> str:
    if tag in program.inputs:
        return "an input"
    return "a request" if tag in program.requests else "supplied by the field"


def _declaration_errors(program: Program, places: Mapping[str, Place], home: Place) -> Iterator[Problem]:
    for tags in (program.image, program.outputs):
        for tag, count in Counter(tags).items():
            if count > 1:
                role = _role(program, tag) if tags is program.image else "an output"
                yield Problem(places.get(tag, home), f"'{tag}' is declared twice; it is already {role}")
    coils = {rung.coil for rung in program.rungs}
    for kind, tags in (("output", program.outputs), ("retained coil", program.retained)):
        for tag in tags:
            if tag not in coils:
                yield Problem(places.get(tag, home), f"{kind} '{tag}' has no rung")


def _writer_errors(program: Program, home: Place) -> Iterator[Problem]:
    from_outside = {*program.image, *(tag + end for tag in program.outputs for end in (VALID, OFF))}
    writers: dict[str, Place | None] = {}
    for rung in program.rungs:
        place = rung.place or writers.get(rung.coil) or home
        if rung.coil in from_outside:
            yield Problem(place, f"'{rung.coil}' is {_role(program, rung.coil)}, so no rung may write it")
        elif rung.coil in writers:
            first = writers[rung.coil] if rung.place else None
            other = f"at {first}" if first else "generated"
            yield Problem(place, f"'{rung.coil}' has two rungs; the other is {other}")
        writers.setdefault(rung.coil, rung.place)


def check_program(
    program: Program, read_elsewhere: Iterable[str] = (), places: Mapping[str, Place] | None = None
) -> list[Problem]:
    """Returns the warnings, or raises every error at once. `places` says where tags were declared."""
    places = places or {}
    known = [*places.values(), *(rung.place for rung in program.rungs if rung.place)]
    home = Place(known[0].file) if known else _NOWHERE
    errors = [*_declaration_errors(program, places, home), *_writer_errors(program, home)]
    reads = []
    for rung in program.rungs:
        place, faults = rung.place or home, [depth_fault(rung.expr)]
        for node in walk(rung.expr):
            if isinstance(node, Contact):
                reads.append((node.tag, place))
            elif isinstance(node, Block):
                faults.append(block_fault(node))
        errors += [Problem(place, fault) for fault in faults if fault]
    if errors := errors + _unknown_tags(program, reads):
        raise InputError(*errors)
    read = {*read_elsewhere, *(tag for tag, _ in reads)}
    unused = (tag for tag in program.inputs if tag not in read and tag + VALID not in read)
    return [Problem(places.get(tag, home), f"input '{tag}' is never read") for tag in unused]
