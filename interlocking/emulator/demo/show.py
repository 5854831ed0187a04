"""Starts everything, and runs it until the time is up."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack
from dataclasses import replace
from pathlib import Path

from interlocking.emulator.demo.children import ChildEnded, Children
from interlocking.emulator.demo.control_room import ControlRoom
from interlocking.emulator.demo.fault_socket import serve_faults
from interlocking.emulator.demo.view import View
from interlocking.emulator.desk import Desk
from interlocking.emulator.devices import Devices
from interlocking.emulator.gates import drafted_gate, far_side
from interlocking.emulator.live import LivePlant, first_to_end, time_up
from interlocking.emulator.model.traffic import Traffic
from interlocking.emulator.model.world import World
from interlocking.maps.iomap import IoMap
from interlocking.maps.schema import Device
from interlocking.principles.logic import Logic

_FIRST_TRAMS_MS = 2000
_HEADWAY_MS = 45_000
_START_S = 120
# The demo shares a machine that promises it no time, where a map's own figures would make outages of pauses.
_LEAST_STALE_MS = 2000
_LEAST_WATCHDOG_MS = 2000


def _patient(device: Device) -> Device:
    keys: dict[str, object] = {"stale_after": max(device.stale_after, _LEAST_STALE_MS)}
    if device.watchdog and 0 < device.watchdog.timeout < _LEAST_WATCHDOG_MS:
        keys["watchdog"] = device.watchdog.model_copy(update={"timeout": _LEAST_WATCHDOG_MS})
    return device.model_copy(update=keys)


async def show(
    logic: Logic,
    world: World,
    io_map: IoMap,
    gate_maps: Mapping[str, Path],
    for_ms: int | None,
    progress: Callable[[str], None] = lambda _: None,
) -> None:
    """The time counts from the runtime's first scan. Raises ChildEnded if the runtime ends."""
    plant = LivePlant(world)
    io_map = replace(io_map, devices={name: _patient(device) for name, device in io_map.devices.items()})
    async with AsyncExitStack() as stack:
        children = stack.enter_context(Children())
        state, io = children.folder / "state", children.folder / "io.yaml"
        state.mkdir()
        room = ControlRoom(logic, world, state)
        view = View(world, room, progress)
        devices = await stack.enter_async_context(Devices(io_map, plant, free_ports=True))
        io.write_text(devices.map_text())
        drafted = {
            name: drafted_gate(name, gate, children.folder / "drafts")
            for name, gate in logic.site.spec.gates.items()
            if name not in gate_maps
        }
        gates = {
            name: await stack.enter_async_context(far_side(path, plant, children.folder))
            for name, path in {**gate_maps, **drafted}.items()
        }
        faults = state / "emulator.sock"
        stack.callback((await serve_faults(Desk(plant, [devices]), faults)).close)
        # They stop before the devices do, so that the runtime can turn its outputs off.
        stack.push_async_callback(children.stop)
        view.say(f"{logic.site.spec.name}: emulated devices in {io}, state in {state}")
        site = Path(logic.site.document.file).absolute()
        children.start("runtime", "run", site, "--io", io, "--state", state)
        children.start(
            "panel", "panel", "--state", state, "--port", "0", "--one-time-login", "--faults", faults
        )
        for name, moved in gates.items():
            children.start(f"gate {name}", "gate", moved.path, "--state", state)
            view.say(f"Gate {name}: {', '.join(moved.addresses) or 'contacts only'}")
        await first_to_end(
            *(plant.run(view.tell), room.listen(), room.work(), view.run()),
            *(children.watch("runtime", view.say), _offer_panel(children, view)),
            _run_trams(world, room, view, for_ms),
        )


async def _run_trams(world: World, room: ControlRoom, view: View, for_ms: int | None) -> None:
    try:
        await asyncio.wait_for(room.scanning.wait(), _START_S)
    except TimeoutError:
        raise ChildEnded(f"The runtime did not start to scan within {_START_S} s.") from None
    view.zero_ms = world.now_ms
    world.note(f"the runtime is scanning; start-up locking lasts {world.site.startup_ms / 1000:g} s")
    world.fit(Traffic(world, _HEADWAY_MS, world.now_ms + _FIRST_TRAMS_MS))
    await time_up(for_ms)


async def _offer_panel(children: Children, view: View) -> None:
    view.say(f"Panel (this link logs in once): {await children.first_line('panel')}")
    await asyncio.Event().wait()
