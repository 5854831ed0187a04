"""What the gate knows: the runtime's last state, and what clients have asked for.

1. A state is believed for STALE_MS after the scan that made it. Then every exposed tag reads false.
2. An accepted tag is true only until its time runs out.
3. Nothing is accepted, or remembered, while the state is stale: no request outlives an outage.
"""

import asyncio
from collections.abc import Awaitable, Callable, Mapping

from interlocking.ladder.program import Meaning
from interlocking.runtime.clock import monotonic_ms

STALE_MS = 500


class Board:
    def __init__(self, clock_ms: Callable[[], int] = monotonic_ms) -> None:
        self.clock_ms = clock_ms
        self.meanings: Mapping[str, Meaning] = {}
        self.states = 0  # how many have come, for the heartbeat
        self.scan_utc_ms = 0
        self.watchers: list[Callable[[], Awaitable[None]]] = []
        self.asked = asyncio.Event()  # set when the runtime has something new to hear
        self._values: Mapping[str, bool] = {}
        self._fresh_until_ms: int | None = None
        self._true_until_ms: dict[str, int] = {}
        self._sent: set[str] = set()
        self._flipped: set[str] = set()

    @property
    def fresh(self) -> bool:
        return self._fresh_until_ms is not None and self.clock_ms() <= self._fresh_until_ms

    def exposed(self, tag: str) -> bool:
        return self.fresh and self._values.get(tag, False)

    def accepted(self, tag: str) -> bool:
        return self.fresh and self.clock_ms() < self._true_until_ms.get(tag, 0)

    def show(self, values: Mapping[str, bool], scan_monotonic_ms: int, scan_utc_ms: int) -> None:
        if not self.fresh:
            self.forget()
        self._values, self.scan_utc_ms = values, scan_utc_ms
        self._fresh_until_ms = scan_monotonic_ms + STALE_MS
        self.states += self.fresh

    def forget(self) -> None:
        self._fresh_until_ms = None
        self._true_until_ms.clear()
        self._flipped.clear()

    def accept(self, values: Mapping[str, bool], for_ms: int) -> bool:
        """Takes all of a client's values, or none."""
        if not self.fresh:
            return False
        for tag, value in values.items():
            self._true_until_ms[tag] = self.clock_ms() + for_ms if value else 0
            if value != (tag in self._sent):
                self._flipped.add(tag)
                self.asked.set()
        return True

    def take_requests(self) -> set[str]:
        """The tags to tell the runtime are true. One that changed and changed back is told both times."""
        standing = {tag for tag in self._true_until_ms if self.accepted(tag)}
        self._sent = (standing - self._flipped) | (self._flipped - self._sent) if self.fresh else set()
        self._flipped.clear()
        return self._sent

    async def tell_watchers(self) -> None:
        for watcher in self.watchers:
            await watcher()
