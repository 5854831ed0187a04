"""A small site on emulated racks, with its runtime in this process or in its own."""

import asyncio
import json
import sys
import time
from contextlib import asynccontextmanager, suppress

from interlocking.emulator.devices import Bench, Devices
from interlocking.field.field import Field
from interlocking.maps.draft import draft_map
from interlocking.maps.iomap import parse_map
from interlocking.principles.assemble import build_logic
from interlocking.recorder.query import Filter, entries
from interlocking.recorder.reader import open_record
from interlocking.recorder.store import Retention
from interlocking.runtime import client
from interlocking.runtime.asking import ask_why
from interlocking.runtime.service import Settings, running
from interlocking.site.site import parse_site
from tests.build.builds import build_of

SITE = """\
format: 1
name: Halt
cycle: 10ms
timing: {release: 100ms, steady: 20ms}
track:
  A: {length: 120m}
  B: {length: 120m}
links:
  - [A.b, B.a]
signals:
  S1: {at: A.b, lamp_proving: false}
inputs: [button]
outputs: [lamp, bell]
rules:
  lamp: ton(button, 50ms)
  bell: ring
  secret: not button
gates:
  road: {exposes: [lamp], accepts: [ring]}
  scada: {exposes: [secret], accepts: [other]}
"""
# `run` refuses the short release time above.
BENCH = """\
format: 1
name: Bench
cycle: 20ms
inputs: [button]
outputs: [lamp]
rules:
  lamp: ton(button, 300ms)
"""
LINE = SITE.replace("timing: {release: 100ms, steady: 20ms}\n", "")
PATIENCE_S = 30


async def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while True:
        result = condition()
        if result := await result if asyncio.iscoroutine(result) else result:
            return result
        assert time.monotonic() < deadline, "the condition never came true"
        await asyncio.sleep(0.01)


def logged(state, **wanted):
    with open_record(state) as record:
        return list(entries(record, Filter(**wanted)))


class Rig:
    def __init__(self, folder, logic, devices, plant):
        self.folder, self.state = folder, folder / "state"
        self.logic, self.devices, self.plant = logic, devices, plant

    async def ask(self, kind, **fields):
        return await client.ask(self.state, {"type": kind, **fields})

    async def why(self, name):
        return await ask_why(self.state, name)

    async def command(self, *tags):
        return await self.ask("command", tags=list(tags), who="ann")

    async def alarms(self):
        return {alarm["name"]: alarm for alarm in (await self.ask("status"))["alarms"]}

    async def restrictions(self):
        return {restriction["tag"] for restriction in (await self.ask("status"))["restrictions"]}

    def value(self, tag):
        return self.cycle.state.values[self.cycle.scanner.index[tag]]

    async def scans(self, count):
        goal = self.cycle.health.scans + count
        await until(lambda: self.cycle.health.scans >= goal)

    async def clear_signal(self):
        await until(lambda: self.value("S1-B.available"))
        assert (await self.command("S1-B.request"))["ok"]
        await until(lambda: self.plant["S1.ahead"])

    @asynccontextmanager
    async def here(self, scans=1):
        field = Field(self.devices.io_map, self.logic.site.spec.cycle)
        async with running(build_of(self.logic), field, Settings(self.state, Retention())) as runtime:
            self.cycle, self.control = runtime.cycle, runtime.control
            await self.scans(scans)
            yield self
            assert not any(task.done() for task in runtime.tasks)

    def arguments(self):
        (self.folder / "site.yaml").write_text(self.logic.site.document.text)
        (self.folder / "map.yaml").write_text(self.devices.map_text())
        return ["run", self.folder / "site.yaml", "--io", self.folder / "map.yaml", "--state", self.state]

    @asynccontextmanager
    async def process(self, *more, **options):
        with (self.folder / "log").open("w") as log:
            command = (sys.executable, "-m", "interlocking", *self.arguments(), *more)
            process = await asyncio.create_subprocess_exec(*command, **{"stderr": log, **options})
        try:

            async def scanning():
                assert process.returncode is None, (self.folder / "log").read_text()
                with suppress(client.Unreachable):
                    return (await self.ask("status"))["scans"]

            await until(scanning)
            yield process
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()

    def log_lines(self):
        return [json.loads(line) for line in (self.folder / "log").read_text().splitlines()]


@asynccontextmanager
async def racks(folder, text=SITE, watchdog="20s", stale_after="10s"):
    """The times are long by default, so that a loaded machine does not pass for a fault."""
    logic = build_logic(parse_site(text))
    program = logic.program
    io_map = parse_map(draft_map(program.inputs, program.outputs, stale_after=stale_after, watchdog=watchdog))
    plant = Bench({"A.clear": True, "B.clear": True})
    async with Devices(io_map, plant, free_ports=True) as devices:
        yield Rig(folder, logic, devices, plant)


@asynccontextmanager
async def live(folder, text=SITE, **times):
    async with racks(folder, text, **times) as rig, rig.here():
        yield rig
