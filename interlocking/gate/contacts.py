"""Dry contacts on the gate's own racks, as traffic controllers are wired."""

import asyncio
from collections.abc import Mapping

from interlocking.field.field import Field
from interlocking.gate.board import STALE_MS, Board
from interlocking.gate.gatemap import CONTACT_CYCLE_MS, GateMap
from interlocking.gate.schema import HEALTHY


class Pulses:
    """Holds a contact closed for its least time, so that a controller that samples slowly sees it."""

    def __init__(self, min_pulse_ms: Mapping[str, int]) -> None:
        self._min_pulse_ms = min_pulse_ms
        self._was: set[str] = set()
        self._until_ms: dict[str, int] = {}

    def closed(self, true: set[str], now_ms: int) -> set[str]:
        for tag in (true - self._was) & self._min_pulse_ms.keys():
            # One more cycle, as closing the contact may take that much longer than opening it.
            self._until_ms[tag] = now_ms + self._min_pulse_ms[tag] + CONTACT_CYCLE_MS
        self._was = true
        return true | {tag for tag, until_ms in self._until_ms.items() if now_ms < until_ms}

    def drop(self) -> None:
        self._was, self._until_ms = set(), {}


class Contacts:
    def __init__(self, gate_map: GateMap, board: Board) -> None:
        self._map, self._board = gate_map.contacts, board
        self._field = Field(self._map, CONTACT_CYCLE_MS)
        self._pulses = Pulses(gate_map.spec.min_pulse)
        self._closed: set[str] = set()

    async def run(self) -> None:
        await self._field.start()
        self._board.watchers.append(self._write_changes)
        try:
            while True:
                await self._field.read()
                image = self._field.inputs()
                self._board.accept({tag: image[tag] for tag in self._map.inputs}, STALE_MS)
                self._write(self._wanted())
                await asyncio.sleep(CONTACT_CYCLE_MS / 1000)
        finally:
            self._board.watchers.remove(self._write_changes)
            await self._field.stop()

    def _wanted(self) -> set[str]:
        if not self._board.fresh:
            self._pulses.drop()
            return set()
        true = {tag for tag in self._map.outputs if tag == HEALTHY or self._board.exposed(tag)}
        return self._pulses.closed(true, self._board.clock_ms())

    def _write(self, closed: set[str]) -> None:
        self._closed = closed
        self._field.write(dict.fromkeys(closed, True))

    async def _write_changes(self) -> None:
        if (closed := self._wanted()) != self._closed:
            self._write(closed)
