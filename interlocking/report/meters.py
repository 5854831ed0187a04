"""Meters follow a few tags each, and tell from them when a tram passed, how long it waited, and each throw.

1. Equipment is found from the tags of the recorded logic, so the record of any release can be read.
2. Lengths of time are taken from the scan's clock, which never steps.
3. A meter lasts for one unbroken run. What began before it, is counted but not timed.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from interlocking.files.errors import InputError
from interlocking.ladder.tree import tags_read
from interlocking.recorder.reader import Setup
from interlocking.report.figures import Report, Tally, Throws
from interlocking.site.site import parse_site

ABSENT = -1  # the slot of a tag that the logic lacks. The values end with an extra one, which is always false
LONG_AGO_MS = -1  # before the meter began


class Meter:
    """`slots` are the values that it follows. `step` is called after each scan that changed any of them."""

    slots: tuple[int, ...]

    def begin(self, values: list[bool]) -> None:
        raise NotImplementedError

    def step(self, values: list[bool], utc_ms: int, now_ms: int) -> None:
        raise NotImplementedError


class Way(NamedTuple):
    """A route, or one direction of a single line."""

    tally: Tally
    set: int
    cleared: int
    entered: int  # rises once a tram is seen to have gone on from the signal


class Signal(Meter):
    """A wait runs from the tram's call, or else from its coming onto the berth, until the signal clears.

    A cancellation does not end the wait of a tram that stays on the berth.
    """

    def __init__(self, ways: list[Way], called: int, berth: int) -> None:
        self._ways, self._called, self._berth = ways, called, berth
        self.slots = (called, berth, *(slot for way in ways for slot in way[1:]))

    def begin(self, values: list[bool]) -> None:
        self._called_ms = LONG_AGO_MS if values[self._called] else None
        self._unmet_ms: int | None = None  # a call that led to no tram's going, from the one on the berth
        self._berth_ms = LONG_AGO_MS if values[self._berth] else None
        self._way = next((way for way in self._ways if values[way.set]), None)
        self._clear = bool(self._way and values[self._way.cleared])
        self._cleared_ms = LONG_AGO_MS if self._clear else None
        self._spent: tuple[Way, int, int | None] | None = None  # the way last set, when that ended, the wait

    def step(self, values: list[bool], utc_ms: int, now_ms: int) -> None:
        if self._way and not values[self._way.set]:
            self._spent = (self._way, now_ms, self._wait_ms())
            self._way, self._cleared_ms, self._clear = None, None, False
            self._end_call()
        if self._spent and values[self._spent[0].entered]:
            (way, ended_ms, wait_ms), self._spent = self._spent, None
            way.tally.count(utc_ms)
            self._unmet_ms = None
            if wait_ms is not None:
                way.tally.time(utc_ms, wait_ms)
            if self._berth_ms is not None:  # if it stays occupied, the next tram has waited since then
                self._berth_ms = max(self._berth_ms, ended_ms)
        if not self._way:
            for way in self._ways:
                if values[way.set]:
                    self._way = way
                    if self._spent and self._spent[0] is way:
                        self._spent = None  # no tram went
        if values[self._called]:
            self._called_ms = now_ms if self._called_ms is None else self._called_ms
        elif not self._way:
            self._end_call()
        if not values[self._berth]:
            self._berth_ms = self._unmet_ms = None
        elif self._berth_ms is None:
            self._berth_ms = now_ms
        if self._way:
            was_clear, self._clear = self._clear, values[self._way.cleared]
            if self._clear and not was_clear:
                self._cleared_ms = now_ms

    def _end_call(self) -> None:
        if self._unmet_ms is None:
            self._unmet_ms = self._called_ms
        self._called_ms = None

    def _wait_ms(self) -> int | None:
        came_ms = next((t for t in (self._unmet_ms, self._called_ms, self._berth_ms) if t is not None), None)
        if came_ms is None or came_ms == LONG_AGO_MS or self._cleared_ms is None:
            return None
        return max(0, self._cleared_ms - came_ms)


class TLight(Meter):
    """The interlocking is not told of the white T, so this is the whole time on the stop-line loop."""

    def __init__(self, tally: Tally, stop_line: int, passed: int) -> None:
        self._tally, self.slots = tally, (stop_line, passed)

    def begin(self, values: list[bool]) -> None:
        self._came_ms = LONG_AGO_MS if values[self.slots[0]] else None

    def step(self, values: list[bool], utc_ms: int, now_ms: int) -> None:
        stop_line, passed = self.slots
        if values[stop_line]:
            self._came_ms = now_ms if self._came_ms is None else self._came_ms
        elif self._came_ms is not None:
            if values[passed]:  # and not merely unreadable
                self._tally.count(utc_ms)
                if self._came_ms != LONG_AGO_MS:
                    self._tally.time(utc_ms, now_ms - self._came_ms)
            self._came_ms = None


class Controller(Meter):
    """A wait runs from the call loop until the points are set for that tram."""

    def __init__(self, tally: Tally, comes: int, served: int, engaged: int) -> None:
        self._tally, self.slots = tally, (comes, served, engaged)

    def begin(self, values: list[bool]) -> None:
        self._came_ms: int | None = None

    def step(self, values: list[bool], utc_ms: int, now_ms: int) -> None:
        comes, served, engaged = self.slots
        if values[comes]:  # for one scan
            self._tally.count(utc_ms)
            self._came_ms = now_ms
        if self._came_ms is not None and values[served]:
            self._tally.time(utc_ms, now_ms - self._came_ms)
        if values[served] or not values[engaged]:
            self._came_ms = None


class Motor(Meter):
    """Only a whole stroke is timed: from detection in one lie to detection in the other."""

    def __init__(self, throws: Throws, drive: int, source: int, goal: int) -> None:
        self._throws, self.slots = throws, (drive, source, goal)

    def begin(self, values: list[bool]) -> None:
        self._began_ms = LONG_AGO_MS if values[self.slots[0]] else None
        self._whole = False

    def step(self, values: list[bool], utc_ms: int, now_ms: int) -> None:
        drive, source, goal = self.slots
        if values[drive]:
            if self._began_ms is None:
                self._began_ms, self._whole = now_ms, values[source]
        elif self._began_ms is not None:
            self._throws.count(utc_ms)
            if not values[goal]:
                self._throws.fail(utc_ms)
            elif self._whole:
                self._throws.time(utc_ms, now_ms - self._began_ms)
            self._began_ms = None


def _berths(setup: Setup) -> dict[str, str | None]:
    """The section just before each signal. Without the site, only the trams that call can be timed."""
    with suppress(InputError):
        site = parse_site(setup.text, setup.file)
        return {signal: site.berth(signal) for signal in site.track.stopping}
    return {}


def meters(setup: Setup, report: Report) -> Iterator[Meter]:
    program, berths = setup.program, _berths(setup)
    ways: dict[str, list[Way]] = {}
    first_lock: dict[str, str] = {}

    def slots(name: str | None, *suffixes: str) -> list[int]:
        return [program.index.get(f"{name}.{suffix}", ABSENT) for suffix in suffixes]

    for rung in program.rungs:
        name, _, suffix = rung.coil.rpartition(".")
        match rung.principle, suffix:
            case "R3", _ if suffix.startswith("passed_"):
                first_lock.setdefault(name, suffix)
            case "T1", "stop_line":
                yield TLight(report.place("T-light", name), *slots(name, "stop_line", "cancel"))
            case "P4", "served":
                tally = report.place("point controller", name)
                yield Controller(tally, *slots(name, "tram_comes", "served", "engaged"))
            case "P5", "drive_normal" | "drive_reverse":
                lie, other = ("normal", "reverse") if suffix == "drive_normal" else ("reverse", "normal")
                throws = report.machine(name, lie)
                throws.cycle_ms = max(throws.cycle_ms, setup.cycle_ms)
                yield Motor(throws, *slots(name, suffix, other, lie))
            case "L1", "has_line":
                ways[name] = [
                    Way(report.place("single line", name), *slots(name, "set", "cleared", "tram_in"))
                ]
    for rung in program.rungs:
        name, _, suffix = rung.coil.rpartition(".")
        if suffix == "set" and name in first_lock:
            signal = next(tag for tag in tags_read(rung.expr) if tag.endswith(".cancel")).rpartition(".")[0]
            way = Way(report.place("route", name), *slots(name, "set", "proceed", first_lock[name]))
            ways.setdefault(signal, []).append(way)
    for signal, each in ways.items():
        # A single line's `called` drops while the line is closed, though its tram is waiting still.
        (called,) = slots(None if f"{signal}.has_line" in program.index else signal, "called")
        yield Signal(each, called, *slots(berths.get(signal), "occupied"))
