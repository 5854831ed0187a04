"""The two channels agree on any program, and a fault in either reaches no output."""

import asyncio
import json
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.record_month import simulated
from interlocking import shipped
from interlocking.build.wasm import wasm_of
from interlocking.emulator.devices import Bench, Devices
from interlocking.maps.iomap import load_map
from interlocking.principles.assemble import load_logic
from interlocking.runtime import channels, cycle
from interlocking.runtime.channels import Channels, ChannelsDifferError
from interlocking.runtime.control import CHANNELS
from tests.build.builds import build_of
from tests.ladder.programs import program_of, programs, stimulus
from tests.runtime.faults import KINDS, computer, scans_of
from tests.runtime.rig import Rig, logged, racks, until


@settings(max_examples=150, deadline=None)
@given(programs(), st.integers(0, 999))
def test_the_channels_agree_on_random_programs(program, seed):
    both, random = Channels(program, wasm_of(program)), Random(seed)
    alone = state = both.start([tag for tag in program.retained if random.random() < 0.5])
    for image, elapsed_ms in stimulus(program, random):
        state, alone = both.scan(state, image, elapsed_ms), both.a.scan(alone._replace(), image, elapsed_ms)
        assert state == alone


def test_a_comparison_that_has_gone_blind_is_noticed(monkeypatch):
    program = program_of({"q": "a"})
    both = Channels(program, wasm_of(program))
    monkeypatch.setattr(channels, "first_difference", lambda *_: None)
    with pytest.raises(ChannelsDifferError, match="blind"):
        both.scan(both.start(()), [False] * len(program.image), 10)


def test_no_injected_fault_gives_a_wrong_output_though_some_do_without_the_comparison(monkeypatch):
    logic = load_logic(shipped.site_path("junction"))
    with computer(build_of(logic), scans_of(logic, simulated(logic, 300_000)[0])) as faulty:
        random = Random(1)
        found = Counter((kind, faulty.outcome(kind, random, 20)) for kind in KINDS * 30)
        assert {kind for kind, outcome in found if outcome == "caught"} >= set(KINDS) - {"timer A", "timer B"}
        assert "WRONG OUTPUT" not in {outcome for _, outcome in found}
        monkeypatch.setattr(faulty.channels, "scan", faulty.channels.a.scan)
        assert "WRONG OUTPUT" in {faulty.outcome("state A", random, 20) for _ in range(200)}


async def test_a_repeat_keeps_the_site_down_through_a_restart_until_a_maintainer_resets_it(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(cycle, "REST_MS", 50)
    async with racks(tmp_path) as rig:

        async def refused_as_down():
            return "site is down" in (await rig.command("B.remind"))["reason"]

        rig.plant["button"] = True
        async with rig.here():
            await until(lambda: rig.plant["lamp"])
            steps, bell = rig.cycle.scanner.steps, rig.cycle.scanner.index["bell"]
            steps[:] = [
                (slot, (lambda *_: True) if slot == bell else solve, reads) for slot, solve, reads in steps
            ]
            rig.cycle.state = rig.cycle.state._replace()
            await until(lambda: rig.cycle.differences == 2 and not rig.plant["lamp"])
            assert not rig.plant["bell"]
            assert "differ on bell" in (await rig.alarms())["channels differed"]["text"]
            await until(refused_as_down)
        assert any("differ on bell" in str(entry) for entry in logged(rig.state))
        async with rig.here(scans=0):
            await rig.ask("acknowledge", alarm="channels down", who="ann")
            await until(refused_as_down)
            assert (await rig.alarms())["channels down"]["standing"] and not rig.cycle.health.scans
            assert (await rig.ask("status"))["devices"][-1]["name"] == CHANNELS
            assert (await rig.ask("reset_device", device=CHANNELS, who="ann"))["ok"]
            await until(lambda: rig.plant["lamp"])


LISTER = """
import atexit, json, sys
atexit.register(lambda: print(json.dumps({n: getattr(m, "__file__", "") for n, m in sys.modules.items() if m})))
"""


async def test_the_vital_process_is_small_and_has_nothing_of_the_desk(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        f"import sys\nif 'interlocking.runtime' in sys.orig_argv:\n exec({LISTER!r})"
    )
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{shipped.ROOT}")
    rig = Rig(tmp_path, load_logic(shipped.site_path("junction")), None, None)
    devices = Devices(load_map(shipped.map_path("junction")), Bench({}), free_ports=True)
    async with devices as rig.devices, rig.process(stdout=asyncio.subprocess.PIPE) as process:
        status = await rig.ask("status")
        assert (await rig.why("S1"))["sentence"]
        process.terminate()
        modules = json.loads((await process.communicate())[0])
    assert any(status["build"]["sha256"] in str(entry) for entry in logged(rig.state))
    assert not {"pydantic", "lark", "yaml", "typer", "rich", "openpyxl", "numpy"} & {
        name.split(".")[0] for name in modules
    }
    ours = {
        name: len(Path(file).read_text().splitlines())
        for name, file in modules.items()
        if name.startswith(("interlocking", "__main__"))
    }
    assert {"interlocking.field.modbus", "interlocking.field.opcua"} <= ours.keys()
    assert sum(ours.values()) <= 6000
