"""The demo's seat at the runtime's control socket: what it shows, and the simulated controller's commands."""

import asyncio
from contextlib import aclosing, suppress
from pathlib import Path

from interlocking.emulator.controller import EVERY_MS, Controller
from interlocking.emulator.model.world import World
from interlocking.principles.logic import Logic
from interlocking.runtime.client import Unreachable, ask, subscribe
from interlocking.runtime.protocol import Message

LEFT_FOR_A_PERSON_MS = 30_000  # whoever is at the panel has this long to deal with an alarm first
_RETRY_S = 0.05


class ControlRoom:
    def __init__(self, logic: Logic, world: World, state: Path) -> None:
        self.scanning = asyncio.Event()
        self.alarms: dict[str, str] = {}  # the texts of those that stand, by name
        self._controller = Controller(logic, world, self.value)
        self._of_the_logic = logic.alarms.keys()
        self._index = logic.program.index
        self._world = world
        self._state = state
        self._on: set[int] = set()
        self._alarmed_ms = -LEFT_FOR_A_PERSON_MS

    def value(self, tag: str) -> bool:
        return self._index.get(tag) in self._on

    async def listen(self) -> None:
        while True:
            with suppress(Unreachable):
                async with aclosing(subscribe(self._state)) as messages:
                    async for message in messages:
                        self._take(message)
            await asyncio.sleep(_RETRY_S)

    def _take(self, message: Message) -> None:
        if message["type"] == "site":
            self._on = {slot for slot, value in enumerate(message["values"]) if value == "1"}
        elif message["type"] == "scan":
            self._on.update(message["on"])
            self._on.difference_update(message["off"])
            self.scanning.set()
        if "alarms" in message:
            standing = {alarm["name"]: alarm["text"] for alarm in message["alarms"] if alarm["standing"]}
            for name in (name for name in standing if name not in self.alarms):
                self._world.note(f"alarm: {standing[name]}")
            if standing.keys() & self._of_the_logic and not self.alarms.keys() & self._of_the_logic:
                self._alarmed_ms = self._world.now_ms
            self.alarms = standing

    async def work(self) -> None:
        while True:
            await asyncio.sleep(EVERY_MS / 1000)
            self._controller.recovering = self._world.now_ms - self._alarmed_ms >= LEFT_FOR_A_PERSON_MS
            for tag in self._controller.commands():
                with suppress(Unreachable):
                    request = {"type": "command", "tags": [tag], "who": "simulated controller"}
                    if (await ask(self._state, request))["ok"]:
                        self._world.note(f"the controller asks {tag}")
