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


class _Connection(asyncio.Protocol):
    def __init__(self) -> None:
        self.open = True
        self.replies = 0
        self.pending: dict[int, _Pending] = {}  # by unit
        self.given_up: deque[tuple[int, int]] = deque(maxlen=256)
        self._buffer = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self.abort("the device closed the connection")

    def abort(self, cause: str) -> None:
        if self.open:
            self.open = False
            self.transport.abort()
        for pending in self.pending.values():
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
        if (transaction, unit) in self.given_up:
            return self.given_up.remove((transaction, unit))
        asked = next((u for u, pending in self.pending.items() if pending.transaction == transaction), unit)
        pending = self.pending.get(asked)
        if pending is None or pending.reply.done():
            return self.abort("a reply came that was not asked for")
        self.replies += 1
        try:
            data = check_reply(pending.request, (pending.transaction, asked), (transaction, unit), pdu)
        except DeviceError as error:
            pending.reply.set_exception(error)
        else:
            pending.reply.set_result(data)


class Link:
    def __init__(self, host: str, port: int, shared: bool) -> None:
        self._host, self._port, self._shared = host, port, shared
        self._connection: _Connection | None = None
        self._transaction = 0
        self._connecting, self._turn = asyncio.Lock(), asyncio.Lock()
        self._sick: set[int] = set()

    async def connect(self, timeout_s: float) -> None:
        if self._connection and self._connection.open:
            return
        try:
            async with asyncio.timeout(timeout_s), self._connecting:
                if not (self._connection and self._connection.open):
                    loop = asyncio.get_running_loop()
                    transport, connection = await loop.create_connection(_Connection, self._host, self._port)
                    if connection.open:
                        stream = transport.get_extra_info("socket")
                        stream.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, DISCARD_UNSENT)
                    self._connection = connection
        except OSError as error:
            cause = os.strerror(error.errno) if (error.errno or 0) > 0 else error.strerror or "no answer"
            raise DeviceError(f"cannot connect to {self._host}:{self._port}: {cause}") from None

    async def ask(self, unit: int, build: Callable[[], Request], timeout_s: float) -> bytes:
        """Sends the request once. It is built at the moment of sending, after any wait for its turn."""
        if self._shared:
            await self._turn.acquire()
        loop = asyncio.get_running_loop()
        has_turn = self._shared

        def end_turn() -> None:
            nonlocal has_turn
            if has_turn:
                has_turn = False
                self._turn.release()

        # Gateways like one request at a time, but a dead unit must not hold up the others.
        turn_s = SICK_TURN_S if unit in self._sick else timeout_s * TURN_SHARE
        timer = loop.call_later(turn_s, end_turn) if self._shared else None
        try:
            return await self._exchange(unit, build, timeout_s)
        finally:
            end_turn()
            if timer:
                timer.cancel()

    async def _exchange(self, unit: int, build: Callable[[], Request], timeout_s: float) -> bytes:
        connection, loop = self._connection, asyncio.get_running_loop()
        if connection is None or not connection.open:
            raise DeviceError("the connection was lost")
        self._transaction = transaction = self._transaction % 0xFFFF + 1
        if (transaction, unit) in connection.given_up:  # the numbers have come round
            connection.given_up.remove((transaction, unit))
        reply: asyncio.Future[bytes] = loop.create_future()
        replies_before = connection.replies
        timer = loop.call_later(timeout_s, _time_out, reply, timeout_s)
        request = build()
        connection.transport.write(_HEADER.pack(transaction, 0, len(request.pdu) + 1, unit) + request.pdu)
        connection.pending[unit] = _Pending(transaction, request, reply)
        try:
            data = await reply
        except RefusedError:
            raise
        except (DeviceError, asyncio.CancelledError):
            self._sick.add(unit)
            if self._shared and request.data_bytes and connection.replies > replies_before:
                connection.given_up.append((transaction, unit))  # a late read harms nobody
            else:
                connection.abort("the connection was dropped after another unit's fault")
            raise
        finally:
            timer.cancel()
            del connection.pending[unit]
        self._sick.discard(unit)
        return data

    def close(self) -> None:
        if self._connection:
            self._connection.abort("closed")


def _time_out(reply: asyncio.Future[bytes], timeout_s: float) -> None:
    if not reply.done():
        reply.set_exception(DeviceError(f"no answer within {timeout_s * 1000:.0f} ms"))
