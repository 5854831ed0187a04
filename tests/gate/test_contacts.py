import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace

from interlocking.emulator.devices import Bench, Devices
from interlocking.gate.contacts import Contacts, Pulses
from tests.gate.rig import fresh_board, gate_map, show, until

MAP = """
devices:
  cabinet:
    protocol: modbus
    host: 127.0.0.1
    stale_after: 2s
    watchdog: {profile: wago-750, timeout: 5s}
    inputs: {flag: di 0}
    outputs: {healthy: coil 0, call: coil 1, detected: coil 2}
min_pulse: {call: 300ms}
"""


@asynccontextmanager
async def wired():
    loaded, plant, board = gate_map(MAP), Bench(), fresh_board(detected=True)
    async with Devices(loaded.contacts, plant, free_ports=True) as devices:
        task = asyncio.create_task(Contacts(replace(loaded, contacts=devices.io_map), board).run())
        try:
            await until(lambda: plant["healthy"] and plant["detected"])
            yield board, plant, devices
        finally:
            task.cancel()
            await asyncio.wait([task])
        assert not plant["healthy"]


def test_a_pulse_is_stretched_from_its_start_and_a_long_one_is_not():
    pulses = Pulses({"call": 300})
    assert pulses.closed({"call", "other"}, 0) == {"call", "other"}
    assert pulses.closed(set(), 300) == {"call"}
    assert pulses.closed(set(), 350) == set()
    assert pulses.closed({"call"}, 1000) == pulses.closed({"call"}, 2000) == {"call"}
    assert pulses.closed(set(), 2001) == set()


async def test_a_call_of_one_scan_closes_its_contact_but_staleness_drops_it_at_once():
    async with wired() as (board, plant, _):
        for call in (True, False):
            show(board, {"call": call, "detected": False})
            await board.tell_watchers()
        await until(lambda: plant["call"] and not plant["detected"])
        board.forget()
        await until(lambda: not plant["call"] and not plant["healthy"])
        show(board, {})
        await until(lambda: plant["healthy"])
        assert not plant["call"]


async def test_the_controllers_flag_is_accepted_only_while_its_rack_answers():
    async with wired() as (board, plant, devices):
        plant["flag"] = True
        await until(lambda: board.accepted("flag"))
        devices.inject("cabinet", "silence")
        await until(lambda: not board.accepted("flag"))
        devices.mend("cabinet")
        await until(lambda: board.accepted("flag") and plant["healthy"])
