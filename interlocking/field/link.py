"""One connection to a Modbus device, shared by the units behind one address.

pymodbus encodes the requests, but its client is not used. It passes replies that do not match their request,
sits out the timeout on a closed socket, and gives no say at the moment when a queued write is sent.
"""

import asyncio
import os
import socket
import struct
from collections.abc import Callable
from typing import NamedTuple, cast

from interlocking.field.bus import Bus
from interlocking.field.clock import NEVER, now_s
from interlocking.field.driver import DeviceError, GatewayError, NoAnswerError, RefusedError
from interlocking.field.frames import GATEWAY_EXCEPTIONS, Request, check_reply
from interlocking.field.framing import Frame, pack_rtu, pack_tcp, split_rtu, split_tcp

DISCARD_UNSENT = struct.pack("ii", 1, 0)  # so that the kernel cannot deliver an old write after an abort
TURN_SHARE = 0.25  # of its timeout, for which a request keeps other units waiting
PROBE_TURN_S = 0.001
MUTE_S = 3.0  # after which a shared connection that answers no read counts as lost
MAX_GIVEN_UP = 256
ONE_ANSWER_PROOFS = 3  # connections in a row that ended after one answer


class _Pending(NamedTuple):
    transaction: int
    request: Request
    reply: asyncio.Future[bytes]


class Connection(asyncio.Protocol):
    def __init__(self, shared: bool, rtu: bool, bus: Bus) -> None:
        self.open = True
        self.replies = 0
        self.ended_by_device = False  # it hung up or fell silent
        self._shared, self._rtu, self._bus = shared, rtu, bus
        self._pack, self._split = (pack_rtu, split_rtu) if rtu else (pack_tcp, split_tcp)
        self._transaction = 0
        self._heard_at = now_s()
        self._pending: dict[int, _Pending] = {}  # by unit
        self._given_up: dict[tuple[int, int], float] = {}  # when each transaction and unit was asked
        self._turn = asyncio.Lock()
        self._buffer = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, DISCARD_UNSENT)

    def connection_lost(self, exc: Exception | None) -> None:
        self.ended_by_device |= self.open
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
        while self.open:
            try:
                frame, self._buffer = self._split(self._buffer)
            except DeviceError as error:
                return self.abort(str(error))
            if frame is None:
                return
            self._deliver(*frame)

    def _deliver(self, transaction: int, unit: int, pdu: bytes) -> None:
        self._heard_at = now_s()
        if (asked_at := self._given_up.pop((transaction, unit), None)) is not None:
            if pdu[0] & 0x80 and pdu[-1] in GATEWAY_EXCEPTIONS:
                self._bus.held(unit, now_s() - asked_at)
            return
        asked = next((u for u, pending in self._pending.items() if pending.transaction == transaction), unit)
        pending = self._pending.get(asked)
        if pending is None or pending.reply.done():
            return self.abort("a reply came that was not asked for")
        self.replies += 1
        self._bus.has_answered = True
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
        turn_s = PROBE_TURN_S if self._bus.admit(unit) else timeout_s * TURN_SHARE
        if self._rtu:  # a bare serial line bears only one, so there it is the wait that is cut short
            async with self._turn:
                return await self._tallied(unit, build, timeout_s / 2)
        exchange = None
        try:
            async with self._turn:
                exchange = asyncio.create_task(self._tallied(unit, build, timeout_s))
                await asyncio.wait([exchange], timeout=turn_s)
            return await exchange
        except asyncio.CancelledError:
            if exchange:
                exchange.cancel()
                await asyncio.gather(exchange, return_exceptions=True)
            raise

    async def _tallied(self, unit: int, build: Callable[[], Request], timeout_s: float) -> bytes:
        """An exchange, of whose outcome the bus is told."""
        began = now_s()
        try:
            data = await self._exchange(unit, build, timeout_s)
        except RefusedError:
            self._bus.end_rest(unit)
            raise
        except NoAnswerError as error:
            self._bus.unanswered(unit, str(error), now_s() - began)
            if self._rtu or isinstance(error, GatewayError):
                self._bus.held(unit, now_s() - began)
            raise
        self._bus.end_rest(unit)
        return data

    async def _exchange(self, unit: int, build: Callable[[], Request], timeout_s: float) -> bytes:
        if not self.open:
            raise DeviceError("the connection was lost")
        self._transaction = transaction = 0 if self._rtu else self._transaction % 0xFFFF + 1
        self._given_up.pop((transaction, unit), None)  # the numbers have come round
        loop, asked_at = asyncio.get_running_loop(), now_s()
        reply: asyncio.Future[bytes] = loop.create_future()
        request = build()
        self._transport.write(self._pack(Frame(transaction, unit, request.pdu)))
        self._pending[unit] = _Pending(transaction, request, reply)
        timer = loop.call_later(timeout_s, self._time_out, reply, timeout_s)
        try:
            return await reply
        except (RefusedError, GatewayError):
            raise
        except (DeviceError, asyncio.CancelledError):
            harmless = self._shared and request.data_bytes and not self._buffer  # as a late read is
            if harmless and now_s() - self._heard_at < MUTE_S and len(self._given_up) < MAX_GIVEN_UP:
                self._given_up[transaction, unit] = asked_at
            else:
                self.abort("the connection was dropped after another unit's fault")
            raise
        finally:
            timer.cancel()
            del self._pending[unit]

    def _time_out(self, reply: asyncio.Future[bytes], timeout_s: float) -> None:
        if not reply.done():
            self.ended_by_device |= not self._shared
            cure = "" if self._bus.has_answered else "; no answer yet in this run: check 'unit' and 'framing'"
            reply.set_exception(NoAnswerError(f"no answer within {timeout_s * 1000:.0f} ms{cure}"))


class Link:
    """An address, and the connection to it of the moment."""

    def __init__(self, host: str, port: int, shared: bool, rtu: bool = False) -> None:
        self.bus = Bus()
        self._host, self._port, self._rtu = host, port, rtu
        self._protocol = lambda: Connection(shared, rtu, self.bus)
        self._connection: Connection | None = None
        self._connecting, self._alone = asyncio.Lock(), asyncio.Lock()
        self._single_answers = 0
        self._quiet_until: dict[int, float] = {}  # by unit

    @property
    def answers_once(self) -> bool:
        """Whether the device has shown that it gives one answer for each connection."""
        return self._single_answers >= ONE_ANSWER_PROOFS

    async def connect(self, timeout_s: float) -> Connection:
        if self._connection and self._connection.open:
            return self._connection
        try:
            async with asyncio.timeout(timeout_s), self._connecting:
                if not (self._connection and self._connection.open):
                    self._forget_connection()
                    loop = asyncio.get_running_loop()
                    _, self._connection = await loop.create_connection(self._protocol, self._host, self._port)
                return self._connection
        except OSError as error:
            self._single_answers = 0  # it may come back as another device
            raise DeviceError(f"cannot connect to {self._host}:{self._port}: {os_cause(error)}") from None

    def _forget_connection(self) -> None:
        last, self._connection = self._connection, None
        if last and not self.answers_once:
            self._single_answers = (
                self._single_answers + 1 if last.ended_by_device and last.replies == 1 else 0
            )

    async def ask(
        self, connection: Connection | None, unit: int, build: Callable[[], Request], timeout_s: float
    ) -> bytes:
        """On the connection that the unit knows of, or with None on one for this request alone."""
        if self._rtu and (wait_s := self._quiet_until.pop(unit, NEVER) - now_s()) > 0:
            await asyncio.sleep(wait_s)
        try:
            if connection:
                return await connection.ask(unit, build, timeout_s)
            async with self._alone:
                try:
                    return await (await self.connect(timeout_s)).ask(unit, build, timeout_s)
                finally:
                    self.close()
        except DeviceError as error:
            # RTU does not number its replies, so a late one must find nobody waiting for it.
            if self._rtu and not isinstance(error, RefusedError) and error.retry_at == NEVER:
                self._quiet_until[unit] = now_s() + timeout_s
            raise

    def close(self) -> None:
        if self._connection:
            self._connection.abort("closed")


def os_cause(error: OSError) -> str:
    return (
        os.strerror(error.errno)
        if error.errno and error.errno > 0
        else error.strerror or str(error) or "no answer"
    )
