import asyncio
import time

import pytest

from interlocking.recorder.playback import why_at
from interlocking.recorder.reader import open_record
from interlocking.recorder.replay import replay
from interlocking.runtime import clock, cycle
from tests.runtime.rig import live, logged, until


@pytest.fixture
def skip_ms(monkeypatch):
    """Moves the runtime's clock on, as a suspend does."""
    real, skipped = clock.time.clock_gettime_ns, [0]
    monkeypatch.setattr(clock, "time", type("Time", (), {"time_ns": time.time_ns}))
    clock.time.clock_gettime_ns = lambda which: real(which) + sum(skipped) * 10**6
    return skipped.append


def sound(state):
    with open_record(state) as record:
        report = replay(record)
    return report.scans > 0 and not report.findings


def test_the_clock_runs_on_through_a_suspend():
    assert clock.CLOCK == time.CLOCK_BOOTTIME


async def test_inputs_reach_outputs_and_a_stop_turns_them_off(tmp_path):
    async with live(tmp_path) as rig:
        rig.plant["button"] = True
        await until(lambda: rig.plant["lamp"])
        await rig.clear_signal()
        await rig.scans(2)
    assert not rig.plant["lamp"] and not rig.plant["S1.ahead"]
    assert sound(rig.state)
    assert [e.value for e in logged(rig.state, tags=("lamp",))] == [True]
    assert [(e.value, e.who) for e in logged(rig.state, kinds=("request",))] == [(True, "ann"), (False, "")]


async def test_a_long_gap_restarts_the_logic_with_only_its_restrictions(tmp_path, skip_ms):
    async with live(tmp_path) as rig:
        await rig.clear_signal()
        assert (await rig.command("A.remind"))["ok"]
        skip_ms(20_001)
        await until(lambda: not rig.plant["S1.ahead"])
        await until(lambda: rig.value("site.started"))
        assert rig.cycle.health.restarts == 1
        assert rig.value("A.reminder") and not rig.value("S1-B.set") and not rig.plant["S1.ahead"]
        assert "no scan for" in (await rig.alarms())["logic restarted"]["text"]
    assert [e.value for e in logged(rig.state, tags=("site.started",))] == [True, True]
    assert sound(rig.state)


async def test_a_shorter_gap_is_an_overrun_and_is_not_caught_up(rig, skip_ms):
    await rig.clear_signal()
    health = rig.cycle.health
    overruns, scans, began_s = health.overruns, health.scans, time.monotonic()
    skip_ms(5000)
    await rig.scans(20)
    assert health.overruns > overruns and health.restarts == 0 and rig.plant["S1.ahead"]
    assert health.scans - scans <= (time.monotonic() - began_s) / 0.010 + 3


async def test_repeated_overruns_alarm_until_they_end(rig, skip_ms):
    for _ in range(5):
        skip_ms(30)
        await rig.scans(2)
    assert (await rig.alarms())["overruns"]["standing"]

    async def cleared():
        skip_ms(10_000)
        await rig.scans(2)
        return not (await rig.alarms())["overruns"]["standing"]

    await until(cleared)


async def test_a_scan_that_was_paused_midway_writes_nothing(rig, skip_ms, monkeypatch):
    scan, written, lamp = rig.cycle.scanner.scan, [], rig.cycle.scanner.index["lamp"]

    def paused(*arguments):
        state = scan(*arguments)
        if state.values[lamp] and not rig.cycle.health.restarts:
            skip_ms(20_001)
        return state

    monkeypatch.setattr(rig.cycle.scanner, "scan", paused)
    monkeypatch.setattr(
        rig.cycle.field, "write", lambda outputs: written.append((rig.cycle.health.restarts, outputs["lamp"]))
    )
    rig.plant["button"] = True
    await until(lambda: rig.cycle.health.restarts)
    assert (0, False) in written and (0, True) not in written


@pytest.mark.parametrize("in_a_channel", [True, False])
async def test_an_exception_turns_all_off_refuses_the_command_and_starts_again(
    tmp_path, monkeypatch, in_a_channel
):
    monkeypatch.setattr(cycle, "REST_MS", 100)
    async with live(tmp_path) as rig:
        await rig.clear_signal()
        owner, asked = (
            rig.cycle.scanner if in_a_channel else rig.cycle.channels,
            rig.cycle.scanner.index["B.remind"],
        )
        scan = owner.scan
        owner.scan = lambda state, image, ms: 1 / 0 if image[asked] else scan(state, image, ms)
        reply = await rig.command("B.remind")
        assert not reply["ok"] and "ZeroDivisionError" in reply["reason"]
        await until(lambda: not rig.plant["S1.ahead"])
        assert not rig.value("S1-B.set") and rig.cycle.differences == in_a_channel
        rig.plant["button"] = True
        await until(lambda: rig.plant["lamp"])
    assert sound(rig.state)


async def test_deadlines_do_not_drift_with_the_time_that_a_scan_takes(rig, skip_ms, monkeypatch):
    sleep, step, wakes_ns = asyncio.sleep, rig.cycle.step, []

    def noted(delay_s):
        if asyncio.current_task().get_coro().__qualname__ == "Cycle.run" and delay_s > 0:
            wakes_ns.append(clock.monotonic_ns() + delay_s * 1e9)
        return sleep(delay_s)

    monkeypatch.setattr(rig.cycle, "step", lambda: (step(), skip_ms(3)))
    monkeypatch.setattr(asyncio, "sleep", noted)
    await until(lambda: len(wakes_ns) > 20)
    phases = [round((wake_ns - wakes_ns[0]) / 1e6) % 10 for wake_ns in wakes_ns]
    assert max(map(phases.count, phases)) > 0.6 * len(phases)


async def test_a_silent_device_alarms_and_explains_the_signal_then_and_later(tmp_path):
    async with live(tmp_path, stale_after="1s") as rig:
        await rig.clear_signal()
        rig.devices.inject("rack1", "silence")
        await until(lambda: not rig.value("S1.proceed") and not rig.value("button.valid"))
        await rig.scans(3)
        now, at_ms = await rig.why("button"), clock.utc_ms()
        assert "rack1 down (" in now["sentence"]
        assert "rack1 down (" in (await rig.why("S1"))["sentence"]
        assert (await rig.alarms())["device rack1"]["standing"]
        rig.devices.mend("rack1")
        await until(lambda: rig.value("button.valid"))
    assert "rack1 down (" in why_at(rig.state, "button", at_ms)["sentence"]
