"""Takes out of a counterexample whatever it can do without. Each cut is tried on the real scan function."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from interlocking.ladder.program import VALID
from interlocking.ladder.scan import Scanner
from interlocking.proof.replay import Scan, Setting, Trace, until

Cut = Callable[[Trace], Trace]


def shorten(scanner: Scanner, trace: Trace, coil: str, setting: Setting, limit_s: float) -> Trace:
    """Every cut leaves fewer scans, changes or milliseconds, or healthier inputs."""
    deadline_s = time.monotonic() + limit_s
    seen = {trace}
    while True:
        before = trace
        for cut in _cuts(before, setting):
            if time.monotonic() > deadline_s:
                return trace
            if (trial := cut(trace)) not in seen:
                seen.add(trial)
                trace = until(scanner, trial, coil) or trace
        if trace is before:
            return trace


def _cuts(trace: Trace, setting: Setting) -> Iterator[Cut]:
    numbers = range(len(trace.scans))
    unusual = sorted({tag for scan in trace.scans for tag in scan.on ^ setting.at_rest})
    yield from (partial(_without_retained, coil) for coil in sorted(trace.retained))
    yield from (partial(_without_scan, number) for number in reversed(numbers))
    for tag in unusual:
        yield partial(_at_rest, tag, numbers, setting)
        for number in numbers:
            yield partial(_at_rest, tag, range(number, number + 1), setting, lone=True)
            if tag not in setting.requests:
                yield partial(_without_change, tag, number, setting)
    yield from (partial(_sooner, number, setting.cycle_ms) for number in numbers)


def _without_retained(coil: str, trace: Trace) -> Trace:
    return replace(trace, retained=trace.retained - {coil})


def _without_scan(number: int, trace: Trace) -> Trace:
    scans = list(trace.scans)
    if number + 1 < len(scans):
        gone = scans.pop(number)
        scans[number] = Scan(scans[number].after_ms + gone.after_ms, scans[number].on)
    return replace(trace, scans=tuple(scans))


def _at_rest(tag: str, numbers: range, setting: Setting, trace: Trace, lone: bool = False) -> Trace:
    """An input that becomes valid this way still reads false. `lone` forbids a gap in a steady input."""
    scans = list(trace.scans)
    for number, scan in enumerate(scans):
        if number in numbers and tag in scan.on ^ setting.at_rest:
            if (
                lone
                and number
                and tag not in setting.requests
                and tag in scans[number - 1].on ^ setting.at_rest
            ):
                continue
            masked = {tag.removesuffix(VALID)} - {tag} if tag in setting.at_rest else set()
            scans[number] = Scan(scan.after_ms, (scan.on ^ {tag}) - masked)
    return replace(trace, scans=tuple(scans))


def _without_change(tag: str, first: int, setting: Setting, trace: Trace) -> Trace:
    """Undoes a change, so that the tag keeps its value until it would have had it again."""
    scans = list(trace.scans)
    if first < len(scans):
        was = tag in (scans[first - 1].on if first else setting.at_rest)
        for number in range(first, len(scans)):
            if (tag in scans[number].on) == was:
                break
            scans[number] = Scan(scans[number].after_ms, scans[number].on ^ {tag})
    return replace(trace, scans=tuple(scans))


def _sooner(number: int, cycle_ms: int, trace: Trace) -> Trace:
    scans = (
        Scan(min(scan.after_ms, cycle_ms), scan.on) if place == number else scan
        for place, scan in enumerate(trace.scans)
    )
    return replace(trace, scans=tuple(scans))
