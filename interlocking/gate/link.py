"""The gate's end of its socket to the runtime. Either may start or restart first."""

import asyncio
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

import structlog

from interlocking.files.errors import unusable
from interlocking.gate.board import Board
from interlocking.ladder.program import Meaning
from interlocking.runtime.client import Connection, Unreachable, connect
from interlocking.runtime.protocol import FORMAT, GATE_LINE_MS, Message

RETRY_S = 0.1
TICK_S = 0.02  # how late a client can be told that something has lapsed or gone stale
_REFRESHES_PER_LAPSE = 4

Fit = Callable[[Collection[str], Collection[str]], None]


class Link:
    def __init__(self, socket: Path, board: Board, fit: Fit) -> None:
        """`fit` is given the tags that the runtime exposes and accepts, and raises if they will not do."""
        self._socket, self._board, self._fit = socket, board, fit
        self._cause = ""
        self._logged = ""

    async def follow(self) -> None:
        while True:
            try:
                async with connect(self._socket) as connection:
                    await self._converse(connection)
            except Unreachable as error:
                self._cause = str(error.strerror)
            self._board.forget()
            await asyncio.sleep(RETRY_S)

    async def watch(self) -> None:
        """Passes on what changes with time alone."""
        while True:
            await self._board.tell_watchers()
            self._log_change()
            await asyncio.sleep(TICK_S)

    def _log_change(self) -> None:
        condition = "fresh" if self._board.fresh else self._cause
        if condition == self._logged:
            return
        self._logged = condition
        if self._board.fresh:
            structlog.get_logger().info("gate healthy")
        else:
            structlog.get_logger().warning("gate not healthy", cause=condition, socket=str(self._socket))

    async def _converse(self, connection: Connection) -> None:
        hello = await connection.receive()
        if hello.get("format") != FORMAT:
            raise unusable(self._socket, "the runtime is of another version: run the gate of the same one")
        self._fit(hello["exposes"], hello["accepts"])
        meanings = hello["exposes"] | hello["accepts"]
        self._board.meanings = {tag: Meaning(**meaning) for tag, meaning in meanings.items()}
        sender = asyncio.create_task(self._send(connection, hello))
        try:
            while not sender.done():
                self._take(await connection.receive())
                await self._board.tell_watchers()
            sender.result()
        finally:
            sender.cancel()
            await asyncio.gather(sender, return_exceptions=True)

    def _take(self, message: Message) -> None:
        if message["type"] == "state":
            self._board.show(message["values"], message["monotonic_ms"], message["utc_ms"])
            self._cause = "the runtime's state is stale"
        elif message["type"] == "isolated":
            self._board.forget()
            self._cause = "an operator has isolated this gate"

    async def _send(self, connection: Connection, hello: Message) -> None:
        sent: set[str] = set()
        due_ms = 0
        while True:
            self._board.asked.clear()
            true = self._board.take_requests()
            if true != sent or (true and self._board.clock_ms() >= due_ms):
                values = {tag: tag in true for tag in true | sent}
                await connection.send({"type": "accept", "values": values})
                sent, due_ms = true, self._board.clock_ms() + hello["lapse_ms"] // _REFRESHES_PER_LAPSE
                # Slower than the runtime reads, so that old lines cannot queue up in the socket.
                await asyncio.sleep(2 * GATE_LINE_MS / 1000)
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout(TICK_S):
                        await self._board.asked.wait()
