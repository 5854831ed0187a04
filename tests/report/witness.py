"""Records a simulated run, while a witness at the trackside notes what the trams and blades really do.

The witness sees the physical model alone, and no tag. `python -m tests.report.witness SITE HOURS` compares its
notes with the report. SITE is a shipped site, or the seed of a generated one.
"""

import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import structlog

from interlocking import shipped
from interlocking.emulator.model.controllers import Approach
from interlocking.emulator.model.signals import Cabs
from interlocking.emulator.model.streets import STOP_LINE_LOOP_M, TLight
from interlocking.emulator.random_run import RandomRun
from interlocking.principles.assemble import load_logic
from interlocking.recorder.reader import open_record
from interlocking.recorder.recorder import Recorder
from interlocking.recorder.rows import change
from interlocking.recorder.store import Retention
from interlocking.report.figures import HOUR_MS
from interlocking.report.gather import gather
from interlocking.runtime.service import setup_of
from tests.build.builds import build_of
from tests.generator.sites import checked, generate
from tests.recorder.runs import START_MS


class Witness:
    def __init__(self, world):
        self.world, self.cabs = world, next(e for e in world.equipment if isinstance(e, Cabs))
        self.lights = [e for e in world.equipment if isinstance(e, TLight)]
        self.approaches = {e.name: e for e in world.equipment if isinstance(e, Approach)}
        self._asking = {}
        self.journeys = []  # the signal, the pieces run onto from it, when, and the wait
        self.others = defaultdict(list)  # by kind and name: when, and the wait
        self.strokes = defaultdict(list)  # by points and lie: when, and how long
        self._came, self._called, self._lit, self._passed, self._trail = (
            {},
            {},
            {},
            Counter(),
            defaultdict(list),
        )
        self._left, self._on_loop = dict.fromkeys(world.points, ("normal", 0)), {}
        tick, run_onto = world._tick, world._run_onto
        world._tick = lambda: (self._before(), tick(), self._look())
        world._run_onto = lambda tram, leg: (self._runs_onto(tram, leg), run_onto(tram, leg))

    def _before(self):
        for name, points in self.world.points.items():
            if points.lie:
                self._left[name] = (points.lie, self.world.now_ms)

    def _runs_onto(self, tram, leg):
        world, now_ms = self.world, self.world.now_ms
        for name in world.track.posts.get(tram.legs[-1].step.exit, ()):
            if name in self._lit:
                came_ms = self._came.pop((tram, name), None)
                came_ms = self._called.pop((tram, name), came_ms)
                wait_ms = (
                    None if came_ms is None else max(0, self._lit[name] - max(came_ms, self._passed[name]))
                )
                self._passed[name] = now_ms
                self._trail[tram].append([])
                self.journeys.append((name, self._trail[tram][-1], now_ms, wait_ms))
        for trail in self._trail[tram]:
            trail.append(leg.step)

    def _look(self):
        world, now_ms = self.world, self.world.now_ms
        self._lit = {name: self._lit.get(name, now_ms) for name in world.at_proceed}
        for tram in (tram for tram in world.trams if tram.next_signal and tram.legs):
            section = world.track.section_of.get(tram.legs[-1].step.piece)
            for name in world.track.posts[world.track.signal_ends[tram.next_signal[0]]]:
                if section and section == world.site.berth(name):
                    self._came.setdefault((tram, name), now_ms)
                heard = any(tag.startswith(f"{name}.call_") for tag in self.cabs._on) and self._sends(tram)
                if heard and not self._ahead(tram):
                    self._called.setdefault((tram, name), now_ms)
        for name, points in world.points.items():
            if points.motor and points.lie and points.lie != self._left[name][0]:
                self.strokes[name, points.lie].append((now_ms, now_ms - self._left[name][1]))
        on = {
            (light.name, tram): self._on_loop.get((light.name, tram), now_ms)
            for light in self.lights
            for tram, at_m in light.lines_m()
            if at_m - STOP_LINE_LOOP_M <= tram.front_m
        }
        for name, tram in self._on_loop.keys() - on.keys():
            self.others["T-light", name].append((now_ms, now_ms - self._on_loop[name, tram]))
        self._on_loop = on
        for name, controller in world.site.spec.controllers.items():
            for tram in world.trams:
                if tram.moved_m and tram.just_passed(world.site.spec.detectors[controller.call]):
                    self._asking[name, tram] = now_ms
        for (name, tram), came_ms in list(self._asking.items()):
            if self.approaches[name]._lies_well(tram):
                self.others["point controller", name].append((now_ms, now_ms - came_ms))
                del self._asking[name, tram]

    def _sends(self, tram):
        looped = self.cabs._looped.get(tram)
        return looped and looped[0] == tram.next_signal and self.cabs._sending(tram, tram.next_signal)[0]

    def _ahead(self, tram):
        """Another tram is nearer to the same signal."""
        name, at_m = tram.next_signal
        facing = (t for t in self.world.trams if t.next_signal and t.next_signal[0] == name)
        return any(t.next_signal[1] - t.front_m < at_m - tram.front_m for t in facing)

    def places(self):
        """By kind and name: when each tram went, and its wait. A route is told by the track that its tram took."""
        found = defaultdict(list, self.others)
        for signal, trail, at_ms, wait_ms in self.journeys:
            ways = self.world.ways.get(signal, ())
            taken = [way for way in ways if all(a == b for a, b in zip(way.steps, trail, strict=False))]
            taken = [way for way in taken if way.usual] or taken
            key = ("route", taken[0].name if len(taken) == 1 else None) if ways else ("single line", signal)
            found[key].append((at_ms, wait_ms))
        return found


def record_run(folder, logic, duration_ms, seed=1, faults=False, each_scan=lambda world: None):
    """Gives the witness. With `faults`, the power also fails half way."""
    run = RandomRun(logic, seed)
    witness, simulation = Witness(run.world), run.simulation
    recorder = Recorder(folder, setup_of(build_of(logic), {}), Retention())
    scan, last = simulation.scanner.scan, [None]

    def scan_and_record(before, image, elapsed_ms):
        utc_ms = START_MS + run.world.now_ms
        if before is not last[0]:
            if last[0]:
                recorder.end("the power failed")
            recorder.begin(before, utc_ms)
        last[0] = after = scan(before, image, elapsed_ms)
        recorder.scan(after, change(before.values, after.values), utc_ms, {})
        each_scan(run.world)
        while len(recorder._queue) > 4000:  # virtual time outruns the disk
            time.sleep(0.01)
        return after

    simulation.scanner.scan = scan_and_record
    try:
        if faults:
            run.run(duration_ms // 2, faults)
            simulation.restart(20_000)
        run.run(duration_ms, faults)
    finally:
        recorder.end("stopped")
        recorder.close()
    return witness


def report_of(folder, *span_ms):
    with open_record(folder) as record:
        return gather(record, *span_ms)


def logic_named(name):
    return checked(generate(int(name)).spec)[0] if name.isdigit() else load_logic(shipped.site_path(name))


def compared(report, witness):
    """For each place and machine: its name, what the report has, and the times that the witness has."""
    seen = witness.places() | witness.strokes
    for key, tally in (report.places | report.throws).items():
        yield key, tally.whole, [took_ms for _, took_ms in seen.get(key, ())]


if __name__ == "__main__":
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())
    with TemporaryDirectory() as state:
        noted = record_run(Path(state), logic_named(sys.argv[1]), int(float(sys.argv[2]) * HOUR_MS))
        for name, whole, times_ms in compared(report_of(Path(state)), noted):
            known = [each for each in times_ms if each is not None]
            print(
                f"{' '.join(name):28} count {whole.count:3} {len(times_ms):3}  timed {whole.timed:3} {len(known):3}"
                f"  total {whole.total_ms:7} {sum(known):7}  longest {whole.longest_ms:6} {max(known, default=0):6}"
            )
