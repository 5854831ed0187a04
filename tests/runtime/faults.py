"""Faults of the computer, injected into the real cycle. A reference scan says what the outputs should have been."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from unittest.mock import patch

from wasmtime import Instance, Store

from interlocking.runtime import cycle as cycles
from interlocking.runtime.channels import Channels
from interlocking.runtime.retained import Keeper
from tests.ladder.reference import Reference

KINDS = ("state A", "state B", "timer A", "timer B", "rung A", "rung B", "skip A", "skip B")


def _nothing(*_):
    return ()


def scans_of(logic, states):
    """The image, elapsed time and rightly energised outputs of each scan of a simulation."""
    program, reference, scans, then_ms = logic.program, Reference(logic.program), [], 0
    for state in states:
        image, elapsed_ms = list(state.values[: len(program.image)]), state.now_ms - then_ms
        values, then_ms = reference.scan(image, elapsed_ms), state.now_ms
        scans.append((image, elapsed_ms, {tag for tag in program.outputs if values[program.index[tag]]}))
    return scans


class Computer:
    def __init__(self, build, scans, keeper):
        self.scans, self.now_ms, self.wire = scans, 0, set()
        self.channels = channels = Channels(build.program, build.wasm)
        store = Store(channels.engine)
        exports = Instance(store, channels.module, []).exports(store)
        self.at = {name: exports[name].value(store) for name in exports if name not in ("memory", "scan")}
        field = SimpleNamespace(
            shortest_watchdog_ms=10**9, health=_nothing, write=self._write, trip=self.wire.clear
        )
        recorder = SimpleNamespace(begin=_nothing, event=_nothing, scan=_nothing, trouble=str, end=_nothing)
        self._make = lambda: cycles.Cycle(build, channels, field, {}, keeper, recorder)
        self._keeper, self._steps, self._saved = keeper, list(channels.a.steps), []

    def _write(self, outputs):
        self.wire.clear()
        self.wire.update(tag for tag, on in outputs.items() if on)

    def _step(self, number):
        image, elapsed_ms, _ = self.scans[number]
        self.now_ms += elapsed_ms
        self.cycle._image = lambda _: image
        self.cycle.step()

    def learn(self):
        """One sound run, with the state of both channels kept after each scan."""
        self.cycle = self._make()
        for number, (_, _, right) in enumerate(self.scans):
            self._step(number)
            assert self.wire == right and not self.cycle.health.restarts
            self._saved.append((self.cycle.state, bytes(self.channels.b.memory[: self.at["gates"]])))

    def _resume(self, number):
        state, memory = self._saved[number]
        cycle, channels = self.cycle, self.channels
        self._keeper.held = self._keeper.held._replace(counts={})
        channels.a.steps[:] = self._steps
        channels.start(())
        channels.b.scan(self.scans[number][0], state.now_ms)  # which sets its clock
        channels.b.memory[: len(memory)] = memory
        cycle.state, cycle.health.restarts, cycle._rest_ms = state, 0, 0
        cycle.scanned_ms = cycle._written_ms = self.now_ms = state.now_ms

    def _flip(self, first, end, random, stride=1, bits=8):
        self.channels.b.memory[random.randrange(self.at[first], self.at[end], stride)] ^= (
            1 << random.randrange(bits)
        )

    def _inject(self, kind, random):
        cycle, a, b, at = self.cycle, self.channels.a, self.channels.b, self.at
        values, memory, now_ms = list(cycle.state.values), list(cycle.state.memory), cycle.state.now_ms
        if kind == "state A":
            values[random.randrange(len(values))] ^= True
        elif kind == "timer A":
            timers = [word for block, word in a.blocks.values() if block.preset]
            memory[random.choice([word for word in timers if memory[word] >= 0] or timers)] ^= (
                1 << random.randrange(24)
            )
        elif kind == "rung A":
            slot, solve, reads = a.steps[step := random.randrange(len(a.steps))]
            _, other, theirs = random.choice(a.steps)
            a.steps[step] = random.choice(
                [(slot, lambda *each: not solve(*each), reads), (slot, other, theirs)]
            )
        elif kind == "state B":
            self._flip("latched", "sources", random, bits=1)
        elif kind == "timer B":
            b.memory[random.randrange(at["timers"], at["timers_end"], 16) + random.choice((12, 13))] ^= (
                1 << random.randrange(8)
            )
        elif kind == "rung B":
            self._flip("gates", "gates_end", random)
        spoilt = type(cycle.state)(tuple(values), tuple(memory), now_ms)
        spoilt.due, cycle.state = cycle.state.due, spoilt

    def outcome(self, kind, random, length):
        """Of one fault, over the scans that follow it."""
        self._resume(first := random.randrange(len(self.scans) - length))
        self._inject(kind, random)
        a, b = self.channels.a, self.channels.b
        if kind == "skip A":
            a.scan = lambda state, *_: (vars(a).pop("scan"), state)[1]
        elif kind == "skip B":
            b._scan = lambda *_: self.cycle.state.now_ms
        for number in range(first + 1, first + 1 + length):
            self._step(number)
            if self.wire - self.scans[number][2]:
                return "WRONG OUTPUT"
            if self.cycle.health.restarts:
                return "caught" if not self.wire else "WRONG OUTPUT"
        return "no effect"


@contextmanager
def computer(build, scans):
    with TemporaryDirectory() as folder:
        Path(folder, "lock").touch()
        keeper = Keeper(Path(folder), (), ())
        keeper.close()
        made = Computer(build, scans, keeper)
        clock = {"monotonic_ms": lambda: made.now_ms, "monotonic_ns": lambda: made.now_ms * 1_000_000}
        with patch.multiple(cycles, **clock):
            made.learn()
            yield made
