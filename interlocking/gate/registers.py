"""The Modbus server's answers, free of I/O. Sections are those of the Modbus application protocol 1.1b3.

A request is checked whole before any of it is done, so one that is refused changes nothing.
"""

import struct
from collections.abc import Callable, Mapping
from functools import partial

from interlocking.field.address import Address
from interlocking.gate.board import Board
from interlocking.gate.schema import ModbusServer

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE, NO_SUCH_UNIT = 1, 2, 3, 4, 11  # 7
CAUSES = {
    ILLEGAL_FUNCTION: "the function is not served",
    ILLEGAL_ADDRESS: "the address is not mapped for this",
    ILLEGAL_VALUE: "the request has an illegal length or value",
    DEVICE_FAILURE: "nothing is accepted while the gate is not healthy",
    NO_SUCH_UNIT: "the unit is not this one",
}
_READS = {1: ("coil", 2000), 2: ("di", 2000), 3: ("hr", 125), 4: ("ir", 125)}  # 6.1 to 6.4
_MOST_COILS, _MOST_REGISTERS = 1968, 123  # 6.11, 6.12
_COIL_VALUES = {0x0000: 0, 0xFF00: 1}  # 6.5

Cell = tuple[str, int]  # a table and a number


class Refused(Exception):
    def __init__(self, code: int) -> None:
        self.code = code


class Registers:
    def __init__(self, server: ModbusServer, board: Board) -> None:
        self._server, self._board = server, board
        self._sources: dict[Cell, list[tuple[int, Callable[[], int]]]] = {}
        self._writable: dict[Cell, dict[str, int]] = {}
        if server.healthy:
            self._serve(server.healthy, lambda: board.fresh)
        if server.heartbeat:
            self._serve(server.heartbeat, lambda: board.states % 0x10000)
        for tag, address in server.exposes.items():
            self._serve(address, partial(board.exposed, tag))
        for tag, address in server.accepts.items():
            self._serve(address, partial(board.accepted, tag))
            self._writable.setdefault((address.table, address.number), {})[tag] = 1 << (address.bit or 0)

    def _serve(self, address: Address, source: Callable[[], int]) -> None:
        self._sources.setdefault((address.table, address.number), []).append((address.bit or 0, source))

    def answer(self, unit: int, request: bytes) -> bytes:
        """The reply to a protocol data unit. Raises Refused."""
        function = request[0]
        if unit != self._server.unit:
            raise Refused(NO_SUCH_UNIT)
        if function not in (*_READS, 5, 6, 15, 16):
            raise Refused(ILLEGAL_FUNCTION)
        if len(request) < 5 or (len(request) > 5) != (function in (15, 16)):
            raise Refused(ILLEGAL_VALUE)
        first, count_or_value = struct.unpack_from(">HH", request, 1)
        if function in _READS:
            data = self._read(function, first, count_or_value)
            return bytes((function, len(data))) + data
        values = _written(function, count_or_value, request[5:])
        table = "coil" if function in (5, 15) else "hr"
        self._write({(table, first + offset): value for offset, value in enumerate(values)})
        return request[:5]

    def _read(self, function: int, first: int, count: int) -> bytes:
        table, most = _READS[function]
        if not 1 <= count <= most:
            raise Refused(ILLEGAL_VALUE)
        try:
            cells = [self._sources[table, number] for number in range(first, first + count)]
        except KeyError:
            raise Refused(ILLEGAL_ADDRESS) from None
        values = [sum(source() << bit for bit, source in cell) for cell in cells]
        if table in ("hr", "ir"):
            return struct.pack(f">{count}H", *values)
        return sum(value << offset for offset, value in enumerate(values)).to_bytes(-(-count // 8), "little")

    def _write(self, values: Mapping[Cell, int]) -> None:
        if any(cell not in self._writable for cell in values):
            raise Refused(ILLEGAL_ADDRESS)
        if any(value & ~sum(self._writable[cell].values()) for cell, value in values.items()):
            raise Refused(ILLEGAL_VALUE)
        tags = {
            tag: bool(values[cell] & mask) for cell in values for tag, mask in self._writable[cell].items()
        }
        if not self._board.accept(tags, self._server.accept_for):
            raise Refused(DEVICE_FAILURE)


def _written(function: int, count_or_value: int, rest: bytes) -> list[int]:
    if function == 5 and count_or_value in _COIL_VALUES:
        return [_COIL_VALUES[count_or_value]]
    if function == 6:
        return [count_or_value]
    count, data = count_or_value, rest[1:]
    if function == 15 and 1 <= count <= _MOST_COILS and rest[0] == len(data) == -(-count // 8):
        return [data[offset // 8] >> offset % 8 & 1 for offset in range(count)]
    if function == 16 and 1 <= count <= _MOST_REGISTERS and rest[0] == len(data) == 2 * count:
        return list(struct.unpack(f">{count}H", data))
    raise Refused(ILLEGAL_VALUE)
