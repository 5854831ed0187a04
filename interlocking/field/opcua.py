"""An OPC UA device. It is polled, since a subscription that has died looks like one with nothing to say."""

import math
from typing import Any

from asyncua import ua

from interlocking.field.address import Node, as_node
from interlocking.field.clock import NEVER, now_s
from interlocking.field.driver import DeviceError, Readings, Stage
from interlocking.field.outputs import Outputs
from interlocking.field.schema import Device, Input
from interlocking.field.session import Session


def _plain(data: Any, analogue: bool = False) -> float | str:
    """A DataValue's number, or why it has none. Only plain Good will do: GoodLocalOverride is forced."""
    if data.StatusCode is not None and data.StatusCode.value & 0xFFFF0000:
        return f"status {ua.StatusCode(data.StatusCode.value & 0xFFFF0000).name}"
    value = None if data.Value is None else data.Value.Value
    if analogue:
        usable = isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
        return float(value or 0) if usable else "not a number"
    return value if isinstance(value, int) and value in (0, 1) else "not a Boolean, 0 or 1"


class _Renewal:
    """Dates a value by when its mark (a timestamp or a counter) last moved, so clocks need not agree."""

    def __init__(self) -> None:
        self._mark: object = None
        self._seen_at = self._renewed_at = NEVER

    def as_of(self, mark: object, asked_at: float) -> float:
        if mark is not None:
            if mark != self._mark:
                self._renewed_at = self._seen_at
            self._mark, self._seen_at = mark, asked_at
        return self._renewed_at


class OpcUaDriver:
    def __init__(self, device: Device, outputs: Outputs) -> None:
        self._device, self._outputs, self._session = device, outputs, Session(device)
        read = [at for point in device.inputs.values() for at in point.addresses]
        self._input_nodes = [as_node(at) for at in dict.fromkeys([*read, device.alive]) if at]
        self._output_nodes = [as_node(output.at) for output in device.outputs.values()]
        self._readback_nodes = [as_node(device.readback_of(output)) for output in device.outputs.values()]
        self._types: dict[Node, Any] = {}
        self._renewals = {node: _Renewal() for node in self._input_nodes}

    async def connect(self) -> bool:
        if renewed := await self._session.connect():
            self._types = {}
        return renewed

    async def close(self) -> None:
        await self._session.close()

    async def read_inputs(self) -> Readings:
        asked_at = now_s()
        data = await self._session.read(self._input_nodes)
        points = self._device.inputs
        values = {tag: self._judge(point, data) for tag, point in points.items()}
        dates: dict[object, float] = {}
        if self._device.timestamps:
            for node, value in data.items():
                stamp = value.SourceTimestamp, value.ServerTimestamp
                dates[node] = self._renewals[node].as_of(
                    stamp if node != self._device.alive else None, asked_at
                )
        alive_at = self._alive_at(data, asked_at)
        if not (dates or self._device.alive):
            return Readings(values)
        as_of = {
            t: min(alive_at, *(dates.get(at, asked_at) for at in p.addresses)) for t, p in points.items()
        }
        return Readings(values, as_of)

    def _alive_at(self, data: dict[Node, Any], asked_at: float) -> float:
        if not self._device.alive:
            return asked_at
        node = as_node(self._device.alive)
        marks = [
            mark for analogue in (False, True) if not isinstance(mark := _plain(data[node], analogue), str)
        ]
        return self._renewals[node].as_of(marks[0] if marks else None, asked_at)

    @staticmethod
    def _judge(point: Input, data: dict[Node, Any]) -> bool | str:
        raws = [_plain(data[as_node(at)], point.analogue) for at in point.addresses]
        numbers = [raw for raw in raws if not isinstance(raw, str)]
        return next((raw for raw in raws if isinstance(raw, str)), None) or point.judge(*numbers)

    async def write_outputs(self) -> None:
        await self._learn_types()

        def variants() -> dict[Node, Any]:
            bits = self._outputs.send(self._outputs.everything)
            return {node: self._variant(node, bits >> bit & 1) for bit, node in enumerate(self._output_nodes)}

        await self._session.write(variants)

    async def write_heartbeat(self, level: bool) -> None:
        node = as_node(self._device.guard.at)
        self._outputs.send()
        await self._session.write(lambda: {node: self._variant(node, level)})

    async def _learn_types(self) -> None:
        """A write must have the node's own type."""
        if not self._types:
            data = await self._session.read([*self._output_nodes, as_node(self._device.guard.at)])
            self._types = {
                node: value.Value.VariantType if _holds_integer(value) else ua.VariantType.Boolean
                for node, value in data.items()
            }

    def _variant(self, node: Node, level: int) -> Any:
        kind = self._types[node]
        return ua.Variant(bool(level) if kind == ua.VariantType.Boolean else int(level), kind)

    async def _bits(self, nodes: list[Node]) -> int:
        data, bits = await self._session.read(nodes), 0
        for bit, node in enumerate(nodes):
            if isinstance(value := _plain(data[node]), str):
                raise DeviceError(f"reading {node}: {value}")
            bits |= int(value) << bit
        return bits

    async def read_back(self) -> int:
        return await self._bits(self._readback_nodes)

    async def watchdog_fault(self, thorough: bool) -> str:
        picked_up = await self._bits([as_node(self._device.guard.proved_by)])
        return "" if picked_up else "the device does not report the heartbeat as alive"

    async def set_watchdog(self, stage: Stage) -> None:
        """A heartbeat has no settings."""


def _holds_integer(data: Any) -> bool:
    return data.Value is not None and isinstance(data.Value.Value, int)
