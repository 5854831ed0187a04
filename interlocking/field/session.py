"""One OPC UA session. It never reconnects by itself, because namespace indexes may differ the next time."""

import asyncio
import logging
import socket
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import UUID

from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.crypto.uacrypto import x509_from_der

from interlocking.field.address import Node
from interlocking.field.certificate import (
    application_uri,
    distrust,
    load_certificate,
    load_key,
    load_password,
)
from interlocking.field.consistency import endpoint
from interlocking.field.driver import DeviceError
from interlocking.field.link import DISCARD_UNSENT, os_cause
from interlocking.field.schema import Device

CONNECT_TIMEOUT_S = 3.0
SESSION_LIFETIME_MS = 5000  # short, so that abandoned sessions do not use up the server's few
NODES_PER_REQUEST = 50  # decoding one reply holds up the scan
MAX_REPLY_BYTES = 1 << 18
_A_DAY_S = 86_400

# It logs a traceback for each failed attempt. Changes of state are logged by `health`.
logging.getLogger("asyncua").setLevel(logging.CRITICAL)


def node_id(node: Node, namespace_index: int) -> Any:
    if node.kind == "i":
        return ua.NumericNodeId(int(node.identifier), namespace_index)
    return ua.NodeId(UUID(node.identifier) if node.kind == "g" else node.identifier, namespace_index)


def _value_of(identity: Any) -> Any:
    return ua.ReadValueId(NodeId=identity, AttributeId=ua.AttributeIds.Value)


_NAMESPACES = _value_of(ua.NodeId(ua.ObjectIds.Server_NamespaceArray))


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return os_cause(error)
    return " ".join(str(error).split())[:200] or type(error).__name__


class Session:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._client: Any = None
        self._open = False
        self._namespaces: list[str] = []
        if device.security != "none":
            self._certificate = load_certificate(Path(device.certificate))
            self._key = load_key(Path(device.private_key), self._certificate)
            self._trusted = load_certificate(Path(device.server_certificate or device.server_authority))
        self._password = load_password(Path(device.password_file)) if device.user else ""

    async def connect(self) -> bool:
        """True if the session is a new one."""
        if self._open:
            return False
        await self.close()
        # Polling proves the connection, so the library's own probe is put off for good.
        timeout_s = CONNECT_TIMEOUT_S + self._device.reply_timeout_s
        client = self._client = Client(self._device.url, timeout_s, watchdog_intervall=_A_DAY_S)
        client.name = client.description = "interlocking"
        client.session_timeout = max(SESSION_LIFETIME_MS, 2 * self._device.stale_after)
        client.max_messagesize = MAX_REPLY_BYTES
        async with self._failing_as(f"cannot connect to {self._device.url}", timeout_s):
            if self._device.security != "none":
                await self._secure(client)
            await client.connect(auto_reconnect=False)
            self._namespaces = list(await client.get_namespace_array())
        self._open = True
        return True

    async def _secure(self, client: Any) -> None:
        policy, mode, server = (
            SecurityPolicyBasic256Sha256,
            ua.MessageSecurityMode.SignAndEncrypt,
            self._trusted,
        )
        if self._device.server_authority:
            offer = Client.find_endpoint(await client.connect_and_get_server_endpoints(), mode, policy.URI)
            server = x509_from_der(offer.ServerCertificate)
            if cause := distrust(server, self._trusted, endpoint(self._device)[0]):
                raise DeviceError(f"the server's certificate is refused: {cause}")
        client.application_uri = application_uri(self._certificate) or client.application_uri
        client.security_policy = policy(server, self._certificate, self._key, mode)
        client.uaclient.set_security(client.security_policy)
        if self._device.user:
            client.set_user(self._device.user)
            client.set_password(self._password)

    async def close(self) -> None:
        client, self._open = self._client, False
        if client is None:
            return
        transport = self._transport()
        try:
            with suppress(Exception):
                async with asyncio.timeout(self._device.reply_timeout_s):
                    await client.disconnect()
        finally:
            _abort(transport)
        self._client = None

    def _transport(self) -> Any:
        protocol = self._client.uaclient.protocol
        return protocol and protocol.transport

    @asynccontextmanager
    async def _failing_as(self, doing: str, timeout_s: float) -> AsyncIterator[None]:
        """Whatever goes wrong, and the library raises many kinds, ends the session."""
        was_open, self._open = self._open, False
        try:
            async with asyncio.timeout(timeout_s):
                yield
        except Exception as error:
            raise DeviceError(f"{doing}: {_cause(error)}") from None
        self._open = was_open

    def _identity(self, node: Node) -> Any:
        if node.namespace not in self._namespaces:
            raise DeviceError(f"the server has no namespace {node.namespace}")
        return node_id(node, self._namespaces.index(node.namespace))

    async def read(self, nodes: Sequence[Node]) -> dict[Node, Any]:
        """Each node's DataValue, from its source and not a cache, provided that no namespace has moved."""
        values: dict[Node, Any] = {}
        for start in range(0, len(nodes), NODES_PER_REQUEST):
            part = nodes[start : start + NODES_PER_REQUEST]
            async with self._failing_as("reading", self._device.reply_timeout_s):
                asked = [_NAMESPACES, *(_value_of(self._identity(node)) for node in part)]
                times = (
                    ua.TimestampsToReturn.Both if self._device.timestamps else ua.TimestampsToReturn.Neither
                )
                parameters = ua.ReadParameters(MaxAge=0, TimestampsToReturn=times, NodesToRead=asked)
                namespaces, *results = await self._client.uaclient.read(parameters)
                if namespaces.Value.Value[: len(self._namespaces)] != self._namespaces:
                    raise DeviceError("the server's namespaces have changed")
                values.update(zip(part, results, strict=True))
        return values

    async def write(self, build: Callable[[], Mapping[Node, Any]]) -> None:
        """Writes variants alone, because PLCs refuse a status or a timestamp."""
        async with self._failing_as("writing", self._device.reply_timeout_s):
            variants = build()
            writes = [
                ua.WriteValue(
                    self._identity(node), ua.AttributeIds.Value, Value=ua.DataValue(v, StatusCode=None)
                )
                for node, v in variants.items()
            ]
            try:
                statuses = await self._client.uaclient.write(ua.WriteParameters(writes))
            except BaseException:
                _abort(self._transport())
                raise
            refused = [f"{n}: {s.name}" for n, s in zip(variants, statuses, strict=True) if s.value != 0]
        if refused:
            raise DeviceError(f"writing {refused[0]}")


def _abort(transport: Any) -> None:
    if transport and not transport.is_closing():
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, DISCARD_UNSENT)
    if transport:
        transport.abort()
