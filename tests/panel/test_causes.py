"""Folding, in virtual time: the real rungs, trams and alarm list, with a rack of a shipped map cut off."""

from functools import cache
from types import SimpleNamespace

import pytest
import yaml

from interlocking import shipped
from interlocking.emulator.random_run import RandomRun
from interlocking.maps.iomap import load_map
from interlocking.panel import causes
from interlocking.panel.folding import folded
from interlocking.principles.assemble import build_logic
from interlocking.runtime import alarms
from interlocking.runtime.health import Health
from interlocking.runtime.own_alarms import DEVICE_DOWN
from interlocking.site.site import parse_site


@cache
def logic_of(name):
    spec = yaml.safe_load(shipped.site_path(name).read_text())
    spec["timing"] = spec.get("timing", {}) | {"wait": "3min"}
    return build_logic(parse_site(yaml.safe_dump(spec, sort_keys=False)))


class Site:
    def __init__(self, monkeypatch, name, seed=1):
        self.logic, self.map = logic_of(name), load_map(shipped.map_path(name))
        self.run = RandomRun(self.logic, seed)
        self.run.traffic.excused = True
        self.world, self.simulation = self.run.world, self.run.simulation
        for clock in ("monotonic_ms", "utc_ms"):
            monkeypatch.setattr(alarms, clock, lambda: self.world.now_ms)
        monkeypatch.setattr(causes, "ask", self._ask)
        self.alarms = alarms.Alarms(SimpleNamespace(event=lambda *_: None))
        self.health = Health(SimpleNamespace(io_map=self.map), None, None, self.alarms)

    async def _ask(self, _state, request):
        return self.health.onset(request["alarm"])

    def _follow(self):
        self.alarms.watch(self.world.now_ms)
        for tag, alarm in self.logic.alarms.items():
            self.alarms.set(alarm, self.simulation.value(tag), self.simulation.state.values)

    def wait(self, seconds):
        self.simulation.run(self.world.now_ms + seconds * 1000, self._follow)
        return self

    def rack(self, name, dead):
        device, wiring = self.map.devices[name], self.simulation.wiring
        (wiring.cut if dead else wiring.restore)([*device.inputs, *device.outputs])
        self.alarms.set(DEVICE_DOWN.of(name), dead)
        return self

    def fail(self, name, fault):
        self.world.fail(next(e for e in self.world.equipment if e.name == name and fault in e.faults), fault)
        return self

    async def groups(self):
        tracer, listing = causes.Causes(None), self.alarms.listing()
        await tracer.trace(listing, self.logic.program)
        return {
            g["name"]: {each["name"] for each in g["consequences"]} for g in folded(tracer.marked(listing))
        }


@pytest.mark.parametrize("rack", ["rack1", "rack2", "rack4"])
async def test_a_dead_rack_is_one_alarm_also_when_it_is_back(monkeypatch, rack):
    site = Site(monkeypatch, "grand-union").wait(107).rack(rack, True).wait(240)
    ((cause, during),) = (await site.groups()).items()
    assert cause == f"device {rack}" and any(name.endswith(".delayed") for name in during)
    for name in (cause, *during):
        site.alarms.acknowledge(name, "ann")
    after = await site.rack(rack, False).wait(5).groups()
    assert list(after) == [cause] and after[cause]


async def test_each_dead_rack_is_an_alarm_and_other_faults_stand_apart(monkeypatch):
    site = Site(monkeypatch, "grand-union")
    points = {
        rack: [tag.removesuffix(".lock_in") for tag in device.inputs if tag.endswith(".lock_in")]
        for rack, device in site.map.devices.items()
    }
    early, late = points["rack2"][0], points["rack1"][0]
    site.wait(15).simulation.wiring.invalidate(f"{early}.lock_in", True)
    site.wait(20).rack("rack2", True).rack("rack3", True).wait(2)
    site.simulation.wiring.invalidate(f"{late}.lock_in", True)
    groups = await site.fail("West", "dark").wait(5).groups()
    assert {f"{early}.failed", f"{late}.failed", "West.lamp_failed"} < groups.keys()
    assert groups["device rack2"] >= {f"{name}.failed" for name in points["rack2"][1:]}
    assert groups["device rack3"] >= {f"{name}.failed" for name in points["rack3"]}


@pytest.mark.parametrize("rack", ["rack2", "rack3"])
async def test_a_tram_that_a_controller_holds_is_not_put_down_to_a_rack(monkeypatch, rack):
    site = Site(monkeypatch, "grand-union")
    site.simulation.command(["West.block"])
    assert "West.delayed" in await site.wait(60).rack(rack, True).wait(300).groups()


async def test_a_lamp_that_fails_unseen_in_an_outage_is_an_alarm_of_its_own(monkeypatch):
    site = Site(monkeypatch, "junction").wait(15).rack("rack1", True).fail("S1", "dark").wait(10)
    assert "S1.lamp_failed" in await site.rack("rack1", False).wait(5).groups()
