"""A pymodbus server for the racks behind one address, which misbehaves as their faults say."""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.server import ModbusTcpServer
from pymodbus.server.requesthandler import ServerRequestHandler
from pymodbus.simulator import SimData, SimDevice

from interlocking.emulator.devices.rack import TABLE_OF_FUNCTION, Rack


class _Access:
    """The datastore that pymodbus sees for one request. Its own is not told who asks."""

    def __init__(self, rack: Rack, client: str) -> None:
        self._rack, self._client = rack, client
        self._written: list[int] | None = None

    async def async_getValues(
        self, _: int, function: int, first: int, count: int = 1
    ) -> list[int] | ExcCodes:
        # Functions 5 and 6 read their echo after writing; that is no second request.
        return self._written or self._rack.read(function, first, count, self._client)

    async def async_setValues(
        self, _: int, function: int, first: int, values: Sequence[int]
    ) -> ExcCodes | None:
        self._written = list(values)
        return self._rack.write(function, first, values, self._client)


class _Session(ServerRequestHandler):
    def __init__(self, server: "RackServer") -> None:
        super().__init__(server, None, None, None)  # type: ignore[no-untyped-call]
        self._racks = server.racks
        self._client = ""
        self._tasks: set[asyncio.Task[None]] = set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._client = (transport.get_extra_info("peername") or [""])[0]
        super().connection_made(transport)

    def callback_disconnected(self, exc: Exception | None) -> None:
        super().callback_disconnected(exc)
        for task in self._tasks:
            task.cancel()

    def handle_later(self, pdu: ModbusPDU, addr: object) -> None:
        task = self.loop.create_task(self._serve(pdu))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _serve(self, request: ModbusPDU) -> None:
        rack = self._racks.get(request.dev_id)
        faults = rack.faults if rack else {}
        if "delay" in faults:
            await asyncio.sleep(faults["delay"].delay_ms / 1000)
        if "silence" in faults or not self.transport:
            return
        if "reset" in faults:
            return self.close()
        response = await self._respond(request, rack)
        pdu = bytes([response.function_code]) + self.framer.decoder.encode(response)
        transaction = request.transaction_id ^ 0x8000 if "mismatched" in faults else request.transaction_id
        self.send(self.framer.encode(pdu[:-1] if "short" in faults else pdu, request.dev_id, transaction))

    async def _respond(self, request: ModbusPDU, rack: Rack | None) -> ModbusPDU:
        if rack is None:
            return ExceptionResponse(request.function_code, ExcCodes.GATEWAY_NO_RESPONSE)
        rack.requests[request.function_code] += 1
        if "exception" in rack.faults:
            return ExceptionResponse(request.function_code, rack.faults["exception"].code)
        if request.function_code not in TABLE_OF_FUNCTION:
            return ExceptionResponse(request.function_code, ExcCodes.ILLEGAL_FUNCTION)
        access: Any = _Access(rack, self._client)
        return await request.datastore_update(access, request.dev_id)


class RackServer(ModbusTcpServer):
    def __init__(self, racks: Mapping[int, Rack], host: str, port: int) -> None:
        super().__init__(SimDevice(0, [SimData(0)]), address=(host, port))
        self.racks = racks  # by unit
        self.port = port
        self.accepted = 0

    def callback_new_connection(self) -> _Session:
        self.accepted += 1
        return _Session(self)

    async def start(self) -> None:
        self.is_listener = True
        listener: Any = await self.call_create()  # `listen` would swallow the reason for a failure
        self.transport, self.port = listener, listener.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        await self.shutdown()  # type: ignore[no-untyped-call]

    def drop_connections(self) -> None:
        for session in list(self.active_connections.values()):
            session.close()
