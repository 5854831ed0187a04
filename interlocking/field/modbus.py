"""A Modbus rack: its points as merged requests, and its coupler's watchdog."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from interlocking.field.address import Address, Node, as_address
from interlocking.field.clock import now_s
from interlocking.field.driver import Readings, RefusedError, Stage
from interlocking.field.frames import (
    MAX_READ,
    MAX_WRITE,
    Block,
    Request,
    merge,
    read_request,
    unpack,
    write_request,
)
from interlocking.field.link import Connection, Link
from interlocking.field.outputs import Outputs
from interlocking.field.schema import Device, Input
from interlocking.field.watchdogs import Setting


class _Image:
    """The addresses that are read together, and what they last held."""

    def __init__(self, addresses: Iterable[Address | Node], gap: int) -> None:
        self.requests = [read_request(block) for block in merge(map(as_address, addresses), MAX_READ, gap)]
        self._data: list[bytes] = []
        self._words: dict[tuple[str, int], int] = {}

    def take(self, data: list[bytes]) -> bool:
        """True if anything has changed."""
        if data == self._data:
            return False
        self._data = data
        for request, part in zip(self.requests, data, strict=True):
            table, first, _ = request.block
            for number, word in enumerate(unpack(request.block, part), first):
                self._words[table, number] = word
        return True

    def __getitem__(self, at: Address | Node | None) -> int:
        address = as_address(at)
        word = self._words[address.table, address.number]
        return word if address.bit is None else word >> address.bit & 1


class _OutputBlock:
    """Adjacent coils or registers, all of which the map owns."""

    def __init__(self, block: Block, addresses: Sequence[Address]) -> None:
        self._block = block
        self._members = {
            bit: at
            for bit, at in enumerate(addresses)
            if at.table == block.table and 0 <= at.number - block.first < block.length
        }
        self._mask = sum(1 << bit for bit in self._members)
        self._bits, self._request = 0, write_request(block, [0] * block.length)

    def request(self, outputs: Outputs) -> Request:
        bits = outputs.send(self._mask)
        if bits != self._bits:
            words = [0] * self._block.length
            for bit, at in self._members.items():
                words[at.number - self._block.first] |= (bits >> bit & 1) << (at.bit or 0)
            self._bits, self._request = bits, write_request(self._block, words)
        return self._request


class ModbusDriver:
    def __init__(self, device: Device, outputs: Outputs, link: Link) -> None:
        self._device, self._outputs, self._link = device, outputs, link
        self._connection: Connection | None = None
        self._coupler = device.guard.coupler
        self._inputs = _Image((at for p in device.inputs.values() for at in p.addresses), device.read_gap)
        self._readings = Readings({})
        written = [as_address(output.at) for output in device.outputs.values()]
        self._blocks = [_OutputBlock(block, written) for block in merge(written, MAX_WRITE, gap=0)]
        self._readback_at = [device.readback_of(output) for output in device.outputs.values()]
        self._readback, self._readback_bits = _Image(self._readback_at, device.read_gap), 0
        self._check_turn, self._checked_at = 0, now_s()

    async def connect(self) -> bool:
        before, self._connection = self._connection, await self._link.connect(self._device.stale_after / 1000)
        return self._connection is not before

    async def close(self) -> None:
        self._link.close()

    async def read_inputs(self) -> Readings:
        if await self._refresh(self._inputs):
            self._readings = Readings({tag: self._judge(point) for tag, point in self._device.inputs.items()})
        return self._readings

    def _judge(self, point: Input) -> bool | str:
        raw = self._inputs[point.at]
        if point.signed and raw >= 0x8000:
            raw -= 0x10000
        return point.judge(raw, self._inputs[point.antivalent] if point.antivalent else None)

    async def write_outputs(self) -> None:
        refusal = None
        for block in self._blocks:
            try:
                await self._ask(partial(block.request, self._outputs))
            except RefusedError as error:  # the other blocks may still have something to turn off
                refusal = refusal or error
        if refusal:
            raise refusal

    async def read_back(self) -> int:
        if await self._refresh(self._readback):
            self._readback_bits = sum(self._readback[at] << bit for bit, at in enumerate(self._readback_at))
        return self._readback_bits

    async def write_heartbeat(self, level: bool) -> None:
        at = as_address(self._device.guard.at)
        await self._set([Setting(at.whole, level << (at.bit or 0))])

    async def set_watchdog(self, stage: Stage) -> None:
        await self._set(getattr(self._coupler, stage))

    async def watchdog_fault(self, thorough: bool) -> str:
        guard = self._device.guard
        if guard.proved_by:
            return "" if await self._get(guard.proved_by) else "the heartbeat relay is not picked up"
        for setting in self._coupler.verify if thorough else self._checks_due():
            found, expected = await self._get(setting.at), guard.number(setting)
            if found != expected:
                return f"the watchdog is not armed: {setting.at} reads {found}, not {expected}"
        return ""

    def _checks_due(self) -> list[Setting]:
        """Each check comes round in half of `stale_after`, spread so that no cycle has them all."""
        checks = self._coupler.verify
        elapsed_s = now_s() - self._checked_at
        count = min(len(checks), int(elapsed_s * len(checks) / self._device.reply_timeout_s))
        if count:
            self._check_turn, self._checked_at = self._check_turn + count, now_s()
        return [checks[(self._check_turn - back) % len(checks)] for back in range(count)]

    async def _ask(self, build: Callable[[], Request]) -> bytes:
        assert self._connection
        return await self._connection.ask(self._device.unit, build, self._device.reply_timeout_s)

    async def _read(self, request: Request) -> bytes:
        return await self._ask(lambda: request)

    async def _refresh(self, image: _Image) -> bool:
        return image.take([await self._read(request) for request in image.requests])

    async def _get(self, at: Address | Node) -> int:
        image = _Image([at], gap=0)
        await self._refresh(image)
        return image[at]

    async def _set(self, settings: Iterable[Setting]) -> None:
        for setting in settings:
            await self._ask(partial(self._setting_request, setting))

    def _setting_request(self, setting: Setting) -> Request:
        self._outputs.send()  # for all we know, any write feeds the watchdog
        block = Block(setting.at.table, setting.at.number, 1)
        return write_request(block, [self._device.guard.number(setting)], single=True)
