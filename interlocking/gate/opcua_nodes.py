"""The OPC UA address space: Objects / gate / equipment / tag."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from asyncua import ua
from asyncua.crypto.permission_rules import UserRole
from asyncua.server.address_space import AttributeService

from interlocking.gate.board import Board
from interlocking.gate.door import Refusals
from interlocking.gate.schema import HEALTHY, NAMESPACE, OpcUaServer
from interlocking.ladder.program import Meaning


class Nodes:
    def __init__(self, server: Any, served: OpcUaServer, board: Board) -> None:
        self._server, self._served, self._board = server, served, board
        self.ids: dict[str, Any] = {}
        self._shown: dict[str, bool | None] = {}
        self._meanings: Mapping[str, Meaning] = {}

    async def build(self, gate: str) -> None:
        index = await self._server.register_namespace(NAMESPACE)
        # Folders have numbers for identifiers, which no tag's name can equal.
        top = await self._server.nodes.objects.add_folder(ua.NodeId(1, index), ua.QualifiedName(gate, index))
        folders = {"": top}
        for tag in (HEALTHY, *self._served.exposes, *self._served.accepts):
            equipment, name = tag.split(".", 1) if "." in tag.strip(".") else ("", tag)
            if equipment not in folders:
                folder_id = ua.NodeId(len(folders) + 1, index)
                folders[equipment] = await top.add_folder(folder_id, ua.QualifiedName(equipment, index))
            self.ids[tag] = ua.NodeId(tag, index)
            node = await folders[equipment].add_variable(self.ids[tag], ua.QualifiedName(name, index), False)
            if tag in self._served.accepts:
                await node.set_writable()
        await self.publish()

    async def publish(self) -> None:
        board = self._board
        if board.meanings is not self._meanings:
            self._meanings = board.meanings
            await self._describe()
        fresh = board.fresh
        values: dict[str, bool | None] = {HEALTHY: fresh}
        values |= {tag: board.exposed(tag) if fresh else None for tag in self._served.exposes}
        values |= {tag: board.accepted(tag) if fresh else None for tag in self._served.accepts}
        if values == self._shown:
            return
        before, self._shown = self._shown, values
        now = datetime.now(UTC)
        for tag, value in values.items():
            if tag not in before or before[tag] != value:
                from_scan = fresh and tag not in self._served.accepts
                source = datetime.fromtimestamp(board.scan_utc_ms / 1000, UTC) if from_scan else now
                code = ua.StatusCodes.BadNoCommunication if value is None else ua.StatusCodes.Good
                data = ua.DataValue(ua.Variant(value), ua.StatusCode(code), source, now)
                await self._server.write_attribute_value(self.ids[tag], data)

    async def _describe(self) -> None:
        for tag in self.ids.keys() & self._meanings.keys():
            meaning = self._meanings[tag]
            text = ua.LocalizedText(f"True: {meaning.when_true}. False: {meaning.when_false}.")
            data = ua.DataValue(ua.Variant(text))
            await self._server.write_attribute_value(self.ids[tag], data, ua.AttributeIds.Description)


class Writes(AttributeService):  # type: ignore[misc]
    """A client's write never touches a node. It goes to the board, which the nodes then show."""

    def __init__(self, space: Any, nodes: Nodes, served: OpcUaServer, board: Board, log: Refusals) -> None:
        super().__init__(space)
        self._nodes, self._board, self._refusals = nodes, board, log
        self._tags = {nodes.ids[tag]: tag for tag in served.accepts}
        self._accept_for_ms = served.accept_for

    async def write(self, params: Any, user: Any) -> Any:
        if user.role == UserRole.Admin:  # the server's own session; no client is given this role
            return await super().write(params, user)
        results = [ua.StatusCode(self._take(item)) for item in params.NodesToWrite]
        for item, result in zip(params.NodesToWrite, results, strict=True):
            if not result.is_good():
                self._refusals.note("a session", f"a write got {result.name}", item.NodeId.to_string())
        await self._nodes.publish()
        return results

    def _take(self, item: Any) -> Any:
        if item.NodeId not in self._aspace:
            return ua.StatusCodes.BadNodeIdUnknown
        if item.NodeId not in self._tags or item.AttributeId != ua.AttributeIds.Value:
            return ua.StatusCodes.BadNotWritable
        if item.IndexRange or (item.Value.StatusCode and not item.Value.StatusCode.is_good()):
            return ua.StatusCodes.BadWriteNotSupported
        if item.Value.Value is None or not isinstance(item.Value.Value.Value, bool):
            return ua.StatusCodes.BadTypeMismatch
        if not self._board.accept({self._tags[item.NodeId]: item.Value.Value.Value}, self._accept_for_ms):
            return ua.StatusCodes.BadNoCommunication
        return ua.StatusCodes.Good
