"""The OPC UA server for SCADA."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from asyncua import Server, ua
from asyncua.server.binary_server_asyncio import BinaryServer
from asyncua.server.subscription_service import SubscriptionService

from interlocking.gate.board import Board
from interlocking.gate.credentials import Credentials
from interlocking.gate.door import Door
from interlocking.gate.opcua_access import MESSAGE_BYTES, Access, Connection
from interlocking.gate.opcua_nodes import Nodes, Writes
from interlocking.gate.schema import NAMESPACE, OpcUaServer

FASTEST_PUBLISHING_MS = 20
SUBSCRIPTIONS_PER_CONNECTION = 8
_QUEUED_REQUESTS = 100
_QUEUED_VALUES = 100
_POLICIES = (
    ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
    ua.SecurityPolicyType.Aes128Sha256RsaOaep_SignAndEncrypt,
    ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
)


class _Subscriptions(SubscriptionService):  # type: ignore[misc]
    async def create_subscription(self, params: Any, *others: Any, **named: Any) -> Any:
        params.RequestedPublishingInterval = max(FASTEST_PUBLISHING_MS, params.RequestedPublishingInterval)
        return await super().create_subscription(params, *others, **named)


class _Listener(BinaryServer):  # type: ignore[misc]
    def __init__(self, server: Any, served: OpcUaServer, access: Access) -> None:
        super().__init__(server.iserver, *served.listen, server.limits)
        self._access = access

    def _make_protocol(self) -> Connection:
        return Connection(
            self._access,
            iserver=self.iserver,
            policies=self._policies,
            clients=self.clients,
            closing_tasks=self.closing_tasks,
            limits=self.limits,
        )


async def _build(gate: str, served: OpcUaServer, credentials: Credentials | None) -> Any:
    server = Server()
    server.name, server.product_uri = f"interlocking gate {gate}", NAMESPACE
    server.application_type = ua.ApplicationType.Server
    await server.init()
    await server.set_application_uri(credentials.uri if credentials else f"{NAMESPACE}:server")
    await server.set_build_info(NAMESPACE, "", server.name, version("interlocking"), "", datetime.now(UTC))
    server.set_endpoint(f"opc.tcp://{served.listen}")
    server.set_security_policy(_POLICIES if credentials else [ua.SecurityPolicyType.NoSecurity])
    # A client is known by its channel's certificate. There are no user names, and so no `admin`.
    server.set_identity_tokens([ua.AnonymousIdentityToken])
    server.allow_remote_admin(False)
    server.limits.max_message_size = MESSAGE_BYTES
    inner = server.iserver
    if credentials:
        inner.certificate, inner.private_key = credentials.certificate, credentials.key
    inner.subscription_service = _Subscriptions(inner.aspace, inner)
    inner.max_connections = served.limits.connections + 1  # the door refuses first, and logs it
    inner.max_session_timeout_ms = served.limits.idle
    inner.max_subscriptions = served.limits.connections * SUBSCRIPTIONS_PER_CONNECTION
    inner.max_pending_messages_per_connection = _QUEUED_REQUESTS
    inner.max_monitored_item_queue_size = inner.max_unacked_messages_per_subscription = _QUEUED_VALUES
    return server


@asynccontextmanager
async def serve_opcua(
    gate: str, served: OpcUaServer, credentials: Credentials | None, board: Board
) -> AsyncIterator[None]:
    server = await _build(gate, served, credentials)
    door, nodes = Door("opcua", served), Nodes(server, served, board)
    await nodes.build(gate)
    server.iserver.attribute_service = Writes(server.iserver.aspace, nodes, served, board, door.refusals)
    # These are the steps of Server.start, which has no way to take another listener.
    await server._setup_server_nodes()
    trusted = credentials.trusted if credentials else None
    server.bserver = _Listener(server, served, Access(door, served.limits, board, trusted))
    server.bserver.set_policies(server._policies)
    await server.iserver.start()
    try:
        await server.bserver.start()
        board.watchers += [nodes.publish, door.keep_log]
        yield
    finally:
        door.close()
        await server.stop()
