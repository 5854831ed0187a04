"""What the gate's tests share."""

import asyncio
import inspect
import socket
import struct
from contextlib import asynccontextmanager

from interlocking.gate.board import Board
from interlocking.gate.gatemap import parse_gate_map

SCAN_UTC_MS = 1_700_000_000_123


class Clock:
    def __init__(self):
        self.now_ms = 1000

    def __call__(self):
        return self.now_ms


def fresh_board(**values):
    """A board in virtual time, which stays fresh until a test moves `board.clock_ms.now_ms`."""
    board = Board(Clock())
    show(board, values)
    return board


def show(board, values):
    board.show(values, board.clock_ms(), SCAN_UTC_MS)


def gate_map(text, file="gate.yaml"):
    return parse_gate_map("format: 1\ngate: traffic\n" + text, str(file))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


async def until(condition, limit_s=60):
    async with asyncio.timeout(limit_s):
        while not (await result if inspect.isawaitable(result := condition()) else result):
            await asyncio.sleep(0.01)


def frame(request, transaction=1, unit=1):
    data = bytes.fromhex(request)
    return struct.pack(">HHHB", transaction, 0, len(data) + 1, unit) + data


class Wire:
    """A Modbus client that sends exactly what it is told."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    async def reply(self):
        async with asyncio.timeout(60):
            transaction, _, length, _ = struct.unpack(">HHHB", await self.reader.readexactly(7))
            return transaction, (await self.reader.readexactly(length - 1)).hex(" ")

    async def ask(self, request, unit=1):
        self.writer.write(frame(request, unit=unit))
        return (await self.reply())[1]

    async def rest(self):
        """What is left to read once the server has closed the connection."""
        try:
            async with asyncio.timeout(60):
                return await self.reader.read()
        except ConnectionError:
            return b""


@asynccontextmanager
async def wire(port, source="127.0.0.1"):
    reader, writer = await asyncio.open_connection("127.0.0.1", port, local_addr=(source, 0))
    try:
        yield Wire(reader, writer)
    finally:
        writer.transport.abort()
