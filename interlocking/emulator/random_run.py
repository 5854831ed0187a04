"""Seeded random traffic, with one random fault at a time, judged by the physical model."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from interlocking.emulator.controller import EVERY_MS, Controller
from interlocking.emulator.model.scene import Accident
from interlocking.emulator.model.sections import Section
from interlocking.emulator.model.traffic import Traffic
from interlocking.emulator.model.tram import Tram
from interlocking.emulator.model.world import NEVER_MS
from interlocking.emulator.simulation import Simulation
from interlocking.emulator.timeline import timeline
from interlocking.principles.logic import Logic
from interlocking.site.track import Step

FAULT_LASTS_MS = (300, 60_000)
BETWEEN_FAULTS_MS = (120_000, 360_000)
_WEIGHTS = {
    **{"equipment": 6, "invalid input": 2, "outage": 2, "restart": 1, "cancel": 2, "keys": 2},
    **{"false occupation": 4, "pause": 1},
}
_DIP_MS = (200, 2500)  # between one section's dropping or picking up, and the next
_WATCH_MS = 90_000  # for a tram to come too near to stop, so that a dip finds one

Mend = Callable[[], object]


@dataclass(frozen=True)
class Report:
    simulated_ms: int  # less than was asked for if a finding ended the run
    trams: int
    through: int
    faults: Counter[str]
    accidents: list[Accident]
    stranded: list[str]
    turned_back: int  # trams that got out of a deadlock only by changing ends
    lines: list[str]  # the timeline that led to a finding

    @property
    def findings(self) -> list[str]:
        return [*map(str, self.accidents), *self.stranded]


class RandomRun:
    def __init__(self, logic: Logic, seed: int, skip: bool = True) -> None:
        self.simulation = Simulation(logic, seed, skip)
        self.world = world = self.simulation.world
        self.traffic = Traffic(world)
        world.fit(self.traffic)
        self.controller = Controller(logic, world, self.simulation.value)
        self.faults: Counter[str] = Counter()
        self._controller_ms = EVERY_MS
        self._end_ms = NEVER_MS
        self.progress: Callable[[int], None] = lambda now_ms: None
        self._keys = [tag for tag in logic.commands if tag.endswith((".key_normal", ".key_reverse"))]
        self._keying = False  # someone is turning the keys of points without looking

    def run(self, duration_ms: int, faults: bool) -> Report:
        world, traffic, self._end_ms = self.world, self.traffic, duration_ms
        while faults and self._run(world.now_ms + world.random.randint(*BETWEEN_FAULTS_MS)):
            if world.now_ms >= duration_ms:
                break
            traffic.excused = self.controller.recovering = True
            mend = self._inject()
            if self._run(world.now_ms + self._lasting_ms()):
                mend()
            traffic.excused = False
        lines = [] if self._run(duration_ms) else [*timeline(self.simulation), *self._waiting()]
        found = (world.accidents, traffic.stranded, traffic.turned_back)
        return Report(world.now_ms, traffic.sent, world.through, self.faults, *found, lines)

    def _waiting(self) -> list[str]:
        """The rungs' own account of the routes that trams are waiting for."""
        search = self.simulation.search()
        routes = self.simulation.logic.table.routes if self.traffic.stranded else ()
        waiting = (route for route in routes if search.is_on(f"{route}.waiting"))
        return [f"{route} is waiting: {search.refusal(f'{route}.set')}" for route in waiting]

    def _lasting_ms(self) -> int:
        """Short faults are as telling as long ones, so each doubling of the time is as likely."""
        least_ms, most_ms = FAULT_LASTS_MS
        return round(least_ms * float((most_ms / least_ms) ** self.world.random.random()))

    def _found(self) -> bool:
        return bool(self.world.accidents or self.traffic.stranded)

    def _run(self, until_ms: int) -> bool:
        """Whether it got there with no finding."""
        simulation, world, until_ms = self.simulation, self.world, min(until_ms, self._end_ms)
        while not simulation.run(min(until_ms, self._controller_ms), self._found):
            if world.now_ms >= until_ms:
                return True
            self._controller_ms = world.now_ms + EVERY_MS
            self.progress(world.now_ms)
            self._ask(self.controller.commands())
            if self._keying:
                self._ask([world.random.choice(self._keys)], " by mistake")
        return False

    def _ask(self, tags: list[str], how: str = "") -> None:
        answers = self.simulation.command(tags) if tags else {}
        if taken := [tag for tag in answers if answers[tag]]:
            self.world.note(f"the controller asks {', '.join(taken)}{how}")

    def _inject(self) -> Mend:
        world, simulation, random = self.world, self.simulation, self.world.random
        program = simulation.logic.program
        failings = [
            (e, name) for e in world.equipment for name, fault in e.faults.items() if fault.survivable
        ]
        cancels = [f"{signal}.cancel" for signal, each in world.signals.items() if each.shows_proceed]
        cancels = [tag for tag in cancels if tag in simulation.logic.commands]
        possible = {
            "equipment": failings,
            "invalid input": program.inputs,
            "cancel": cancels,
            "keys": self._keys,
            "false occupation": world.track.sections,
            "pause": [tram for tram in world.trams if not tram.standing and not tram.held],
        }
        kinds = [kind for kind in _WEIGHTS if possible.get(kind, True)]
        kind = random.choices(kinds, [_WEIGHTS[kind] for kind in kinds])[0]
        self.faults[kind] += 1
        if kind == "equipment":
            equipment, fault = random.choice(failings)
            world.fail(equipment, fault)
            return lambda: world.mend(equipment)
        if kind == "invalid input":
            tag = random.choice(program.inputs)
            world.note(f"fault: {tag} is invalid")
            simulation.wiring.invalidate(tag, True)
            return self._told(lambda: simulation.wiring.invalidate(tag, False), f"{tag} is valid again")
        if kind == "outage":
            return self._outage()
        if kind == "false occupation":
            return self._dip()
        if kind == "pause":
            return self._pause(random.choice([t for t in world.trams if not t.standing and not t.held]))
        if kind == "keys":
            self._keying = True
            return self._unkey
        if kind == "restart":
            simulation.restart(self._lasting_ms())
        else:
            self._ask([random.choice(cancels)], " by mistake")
        return lambda: None

    def _pause(self, tram: Tram) -> Mend:
        tram.held = True
        self.world.note(f"{tram.name} makes an unplanned stop")
        self.world.stir()
        return lambda: None if tram.overran else self.world.go(tram)

    def _nearing(self) -> list[Step]:
        """The way ahead of a tram that is about to pass a signal, if there is one."""
        world = self.world
        for tram in (tram for tram in world.trams if not tram.standing):
            signal, at_m = tram.next_signal or ("", math.inf)
            if at_m - tram.front_m < world.site.stopping(tram.speed_mps).distance_m and world.is_clear(
                end := world.track.signal_ends[signal]
            ):
                first = world.step_from(world.track.links[end])
                return [first, *world.run_on(first)]
        return []

    def _dip(self) -> Mend:
        """Sections show occupied with no tram in them. Half the time they ape a passage, in front of a real tram."""
        world, random = self.world, self.world.random
        names = list(world.track.sections)
        names = random.sample(names, random.randint(1, min(len(names), 4)))
        if random.random() < 0.5:
            for _ in range(_WATCH_MS // 1000):
                if (ahead := self._nearing()) or not self._run(world.now_ms + 1000):
                    break
            names = list(dict.fromkeys(world.track.passage(ahead))) or names
        sections = [e for name in names for e in world.equipment if isinstance(e, Section) and e.name == name]
        together = random.random() < 0.5
        for section in sections:
            world.fail(section, "occupied")
            self._run(world.now_ms + (0 if together else random.randint(*_DIP_MS) // 4))
        self._keying = bool(self._keys)
        for section in sections:
            self._run(world.now_ms + random.randint(*_DIP_MS))
            world.mend(section)
        return self._unkey

    def _unkey(self) -> None:
        self._keying = False
        self._ask(list(dict.fromkeys(f"{tag.rpartition('.')[0]}.key_centre" for tag in self._keys)))

    def _outage(self) -> Mend:
        """Of a rack that has all the equipment, or a random share of it."""
        world, wiring, program = self.world, self.simulation.wiring, self.simulation.logic.program
        tags = [*program.inputs, *program.outputs]
        names = sorted({tag.partition(".")[0] for tag in tags})
        if world.random.random() < 0.5:
            names = sorted(world.random.sample(names, (len(names) + 2) // 3))
        tags = [tag for tag in tags if tag.partition(".")[0] in names]
        world.note(f"fault: the rack of {', '.join(names)} falls silent")
        wiring.cut(tags)
        return self._told(lambda: wiring.restore(tags), "the rack answers again")

    def _told(self, mend: Mend, text: str) -> Mend:
        def mend_and_tell() -> None:
            mend()
            self.world.note(text)

        return mend_and_tell


def run_random(
    logic: Logic,
    seed: int,
    duration_ms: int,
    faults: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Report:
    run = RandomRun(logic, seed)
    run.progress = progress or run.progress
    return run.run(duration_ms, faults)
