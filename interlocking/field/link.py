"""One Modbus/TCP connection, shared by the units behind one address.

pymodbus encodes the requests, but its client is not used. It passes replies that do not match their request,
sits out the timeout on a closed socket, and gives no say at the moment when a queued write is sent.
"""

import asyncio
import os
import socket
import struct
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast

from interlocking.field.driver import DeviceError, RefusedError
from interlocking.field.frames import MAX_PDU_BYTES, Request, check_reply

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
DISCARD_UNSENT = struct.pack("ii", 1, 0)  # so that the kernel cannot deliver an old write after an abort
TURN_SHARE = 0.25  # of its timeout, for which a request keeps other units waiting
SICK_TURN_S = 0.001


class _Pending(NamedTuple):
    transaction: int
    request: Request
    reply: asyncio.Future[bytes]


class Connection(asyncio.Protocol):
    def __init__(self, shared: bool, sick: set[int]) -> None:
        self.open = True
        self._shared = shared
        self._transaction = self._replies = 0
        self._pending: dict[int, _Pending] = {}  # by unit
        self._given_up: deque[tuple[int, int]] = deque(maxlen=256)
        self._turn = asyncio.Lock()
        self._sick = sick  # the units whose last request failed, on this connection or an earlier one
        self._buffer = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, DISCARD_UNSENT)

    def connection_lost(self, exc: Exception | None) -> None:
        self.abort("the device closed the connection")

    def abort(self, cause: str) -> None:
        if self.open:
            self.open = False
            self._transport.abort()
        for pending in self._pending.values():
            if not pending.reply.done():
                pending.reply.set_exception(DeviceError(cause))

    def data_received(self, data: bytes) -> None:
        self._buffer += data
        while self.open and len(self._buffer) >= _HEADER.size:
            transaction, protocol, length, unit = _HEADER.unpack_from(self._buffer)
            if protocol != 0 or not 2 <= length <= MAX_PDU_BYTES + 1:
                return self.abort("the reply is not Modbus/TCP")
            end = _HEADER.size + length - 1
            if len(self._buffer) < end:
                return
            pdu, self._buffer = self._buffer[_HEADER.size : end], self._buffer[end:]
            self._deliver(transaction, unit, pdu)

    def _deliver(self, transaction: int, unit: int, pdu: bytes) -> None:
        if (transaction, unit) in self._given_up:
            return self._given_up.remove((transaction, unit))
        asked = next((u for u, pending in self._pending.items() if pending.transaction == transaction), unit)
        pending = self._pending.get(asked)
        if pending is None or pending.reply.done():
            return self.abort("a reply came that was not asked for")
        self._replies += 1
        try:
            data = check_reply(pending.request, (pending.transaction, asked), (transaction, unit), pdu)
        except DeviceError as error:
            pending.reply.set_exception(error)
        else:
            pending.reply.set_result(data)

    async def ask(self, unit: int, build: Callable[[], Request], timeout_s: float) -> bytes:
        """Sends the request once. It is built at the moment of sending, after any wait for its turn."""
        if not self._shared:
            return await self._exchange(unit, build, timeout_s)
        # Gateways like one request at a time, but a dead unit must not hold up the others.
        exchange = None
        try:
            async with self._turn:
                exchange = asyncio.create_task(self._exchange(unit, build, timeout_s))
                turn_s = SICK_TURN_S if unit in self._sick else timeout_s * TURN_SHARE
                await asyncio.wait([exchange], timeout=turn_s)
            return await exchange
        except asyncio.CancelledError:
            if exchange:
                exchange.cancel()
                await asyncio.gather(exchange, return_exceptions=True)
            raise

    async def _exchange(self, unit: int, build: Callable[[], Request], timeout_s: float) -> bytes:
        if not self.open:
            raise DeviceError("the connection was lost")
        self._transaction = transaction = self._transaction % 0xFFFF + 1
        if (transaction, unit) in self._given_up:  # the numbers have come round
            self._given_up.remove((transaction, unit))
        loop, replies_before = asyncio.get_running_loop(), self._replies
        reply: asyncio.Future[bytes] = loop.create_future()
        request = build()
        self._transport.write(_HEADER.pack(transaction, 0, len(request.pdu) + 1, unit) + request.pdu)
        self._pending[unit] = _Pending(transaction, request, reply)
        timer = loop.call_later(timeout_s, _time_out, reply, timeout_s)
        try:
            data = await reply
        except RefusedError:
            raise
        except (DeviceError, asyncio.CancelledError):
            self._sick.add(unit)
            if self._shared and request.data_bytes and self._replies > replies_before:
                self._given_up.append((transaction, unit))  # a late read harms nobody
            else:
                self.abort("the connection was dropped after another unit's fault")
            raise
        finally:
            timer.cancel()
            del self._pending[unit]
        self._sick.discard(unit)
        return data


def _time_out(reply: asyncio.Future[bytes], timeout_s: float) -> None:
    if not reply.done():
        reply.set_exception(DeviceError(f"no answer within {timeout_s * 1000:.0f} ms"))


class Link:
    """An address, and the connection to it of the moment."""

    def __init__(self, host: str, port: int, shared: bool) -> None:
        self._host, self._port = host, port
        self._protocol = partial(Connection, shared, set())
        self._connection: Connection | None = None
        self._connecting = asyncio.Lock()

    async def connect(self, timeout_s: float) -> Connection:
        if self._connection and self._connection.open:
            return self._connection
        try:
            async with asyncio.timeout(timeout_s), self._connecting:
                if not (self._connection and self._connection.open):
                    loop = asyncio.get_running_loop()
                    _, self._connection = await loop.create_connection(self._protocol, self._host, self._port)
                return self._connection
        except OSError as error:
            raise DeviceError(f"cannot connect to {self._host}:{self._port}: {os_cause(error)}") from None

    def close(self) -> None:
        if self._connection:
            self._connection.abort("closed")


def os_cause(error: OSError) -> str:
    return (
        os.strerror(error.errno)
        if error.errno and error.errno > 0
        else error.strerror or str(error) or "no answer"
    )
