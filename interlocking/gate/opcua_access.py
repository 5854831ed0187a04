"""Who may do what on the OPC UA server.

asyncua on its own serves sessions over a plain channel even when it offers none, judges only the certificate
that a client claims, and lets any channel take up another's session. So trust is decided here, for each
request, from the certificate whose key the channel has proved.
"""

import asyncio
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from asyncua import ua
from asyncua.server.binary_server_asyncio import OPCUAProtocol
from asyncua.server.internal_session import SessionState
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua.ua_binary import uatcp_to_binary
from cryptography import x509
from cryptography.hazmat.primitives.hashes import SHA256

from interlocking.gate.board import Board
from interlocking.gate.door import Door, Pace
from interlocking.gate.schema import Limits

MESSAGE_BYTES = 256 * 1024
_UNREAD_BYTES = 4 * MESSAGE_BYTES


def _requests(names: str) -> set[Any]:
    ids = (getattr(ua.ObjectIds, f"{name}Request_Encoding_DefaultBinary") for name in names.split())
    return set(map(ua.NodeId, ids))


_DISCOVERY = _requests("GetEndpoints FindServers CloseSecureChannel")
_CREATE_SESSION = _requests("CreateSession")
_SERVICES = _requests(
    """CreateSession ActivateSession CloseSession Read Write Browse BrowseNext TranslateBrowsePathsToNodeIds
    RegisterNodes UnregisterNodes CreateSubscription ModifySubscription DeleteSubscriptions SetPublishingMode
    TransferSubscriptions Publish Republish CreateMonitoredItems ModifyMonitoredItems DeleteMonitoredItems
    SetMonitoringMode"""
)


@dataclass(frozen=True)
class Access:
    door: Door
    limits: Limits
    board: Board
    trusted: Collection[x509.Certificate] | None  # None when the map says `security: none`


class _Requests(UaProcessor):  # type: ignore[misc]
    """One connection's requests."""

    def __init__(self, connection: "Connection", client: str) -> None:
        super().__init__(connection.iserver, connection.transport, connection.limits)
        self.set_policies(connection.policies)
        self._access, self._client = connection.access, client
        self._pace = Pace(self._access.limits.rate)

    async def process(self, header: Any, body: Any) -> bool:
        """False closes the connection."""
        await self._pace.wait()
        await self._access.door.turn()
        try:
            return bool(await super().process(header, body))
        except ua.UaStatusCodeError as error:
            code = error.code
        except Exception:  # the decoder raises all kinds
            self._refuse("this is not OPC UA, or its security is not one that is offered")
            code = ua.StatusCodes.BadSecurityChecksFailed
        self._transport.write(uatcp_to_binary(ua.MessageType.Error, ua.ErrorMessage(ua.StatusCode(code), "")))
        return False

    def open_secure_channel(self, algohdr: Any, seqhdr: Any, body: Any) -> None:
        if self._connection.security_policy.peer_certificate:  # a plain channel may still ask for endpoints
            self._require_trust()
        super().open_secure_channel(algohdr, seqhdr, body)

    async def _process_message(self, typeid: Any, requesthdr: Any, seqhdr: Any, body: Any) -> Any:
        if typeid not in _DISCOVERY:
            self._require_trust()
            if typeid not in _SERVICES:
                self._refuse("the service is not offered", typeid.to_string())
                raise ua.uaerrors.BadServiceUnsupported
            if typeid in _CREATE_SESSION and self.session and self.session.state != SessionState.Closed:
                self._refuse("a connection has one session")
                raise ua.uaerrors.BadTooManySessions
            await self._access.board.tell_watchers()  # after a stall, a read can come before the next tick
        return await super()._process_message(typeid, requesthdr, seqhdr, body)

    def _require_trust(self) -> None:
        if self._access.trusted is None:
            return
        policy = self._connection.security_policy
        if policy.Mode != ua.MessageSecurityMode.SignAndEncrypt:
            self._refuse("the channel is not signed and encrypted")
            raise ua.uaerrors.BadSecurityPolicyRejected
        certificate = x509.load_der_x509_certificate(policy.peer_certificate)
        if certificate not in self._access.trusted:
            cause = "the certificate is not in `trust`"
        elif not certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc:
            cause = "the certificate is out of date"
        else:
            return
        self._refuse(cause, f"SHA-256 {certificate.fingerprint(SHA256()).hex()} {certificate.subject}")
        raise ua.uaerrors.BadSecurityChecksFailed

    def _refuse(self, cause: str, detail: str = "") -> None:
        self._access.door.refusals.note(self._client, cause, detail)


class Connection(OPCUAProtocol):  # type: ignore[misc]
    """Holds one client to the door's limits."""

    def __init__(self, access: Access, **parts: Any) -> None:
        super().__init__(**parts)
        self.access = access
        self._client = ""
        self._idle: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:
        if client := self.access.door.admit(transport):
            self._client = client
            super().connection_made(transport)
            self.processor = _Requests(self, client)
            transport.set_write_buffer_limits(_UNREAD_BYTES)
            self._restart_idle_time()

    def connection_lost(self, error: BaseException | None) -> None:
        if self._idle:
            self._idle.cancel()
            self.access.door.leave(self.transport)
            super().connection_lost(error)

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        if len(self._buffer) > self.limits.max_recv_buffer:
            self._drop("the message is too long")

    def pause_writing(self) -> None:
        self._drop("the client does not read its replies")

    async def _process_one_msg(self, header: Any, buf: Any) -> Any:
        self._restart_idle_time()
        return await super()._process_one_msg(header, buf)

    def _restart_idle_time(self) -> None:
        if self._idle:
            self._idle.cancel()
        idle_s = self.access.limits.idle / 1000
        self._idle = asyncio.get_running_loop().call_later(idle_s, self._drop, "idle for too long")

    def _drop(self, cause: str) -> None:
        self.access.door.refusals.note(self._client, cause)
        self.transport.abort()
