"""Who may connect to a server, how many at once and how fast, and the log of refusals."""

import asyncio
from collections import Counter
from collections.abc import Callable
from ipaddress import IPv6Address, ip_address

import structlog

from interlocking.gate.schema import Server
from interlocking.runtime.clock import monotonic_ms

REPORT_MS = 60_000
LINES_PER_REPORT = 20
BURST = 10  # requests that a client may send together before it is paced


class Refusals:
    """Logs the first of each kind at once, and only counts the rest until the next report."""

    def __init__(self, server: str, clock_ms: Callable[[], int] = monotonic_ms) -> None:
        self._server, self._clock_ms = server, clock_ms
        self._seen: set[tuple[str, str]] = set()
        self._unlogged: Counter[str] = Counter()
        self._since_ms = clock_ms()

    def note(self, client: str, cause: str, detail: str = "") -> None:
        """`cause` is one of a few fixed texts. Whatever the client chose goes in `detail`."""
        self.report_when_due()
        if (client, cause) in self._seen or len(self._seen) >= LINES_PER_REPORT:
            self._unlogged[cause] += 1
            return
        self._seen.add((client, cause))
        more = {"detail": detail[:200]} if detail else {}
        structlog.get_logger().warning("refused", server=self._server, client=client, cause=cause, **more)

    def report_when_due(self) -> None:
        if self._clock_ms() - self._since_ms >= REPORT_MS:
            self.report()

    def report(self) -> None:
        if self._unlogged:
            structlog.get_logger().warning("more refusals", server=self._server, counts=dict(self._unlogged))
        self._seen.clear()
        self._unlogged.clear()
        self._since_ms = self._clock_ms()


class Pace:
    """Holds one connection to its rate. A client that is too fast is slowed, not refused."""

    def __init__(self, per_second: int) -> None:
        self._gap_ms = 1000 / per_second
        self._due_ms = 0.0

    def delay_ms(self, now_ms: int) -> float:
        self._due_ms = max(self._due_ms, now_ms) + self._gap_ms
        return max(0.0, self._due_ms - now_ms - BURST * self._gap_ms)

    async def wait(self) -> None:
        if delay_ms := self.delay_ms(monotonic_ms()):
            await asyncio.sleep(delay_ms / 1000)


class Door:
    def __init__(self, name: str, server: Server) -> None:
        self.refusals = Refusals(name)
        self._server = server
        self._inside: set[asyncio.WriteTransport] = set()
        self._queue = asyncio.Lock()

    def admit(self, transport: asyncio.WriteTransport) -> str | None:
        """The client's address, or None once it has been turned away."""
        if peer := transport.get_extra_info("peername"):
            address = ip_address(peer[0])
            if isinstance(address, IPv6Address):
                address = address.ipv4_mapped or address
            if not any(address in network for network in self._server.allow):
                self.refusals.note(str(address), "the address is not in `allow`")
            elif len(self._inside) >= self._server.limits.connections:
                self.refusals.note(str(address), "too many connections")
            else:
                self._inside.add(transport)
                return str(address)
        transport.abort()
        return None

    async def turn(self) -> None:
        """Lets one request through at a time, so that states and contacts never wait behind a crowd."""
        async with self._queue:
            await asyncio.sleep(0)

    def leave(self, transport: asyncio.WriteTransport) -> None:
        self._inside.discard(transport)
        transport.abort()

    async def keep_log(self) -> None:
        self.refusals.report_when_due()

    def close(self) -> None:
        for transport in list(self._inside):
            self.leave(transport)
        self.refusals.report()
