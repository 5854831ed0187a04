"""The runtime's alarms as people work through them: each cause with its consequences, the most urgent first."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import get_args

from interlocking.ladder.operation import Priority
from interlocking.ladder.program import Program
from interlocking.panel.causes import Causes
from interlocking.runtime.client import Unreachable
from interlocking.runtime.protocol import Message

PRIORITIES = get_args(Priority)
# A runtime that has not been restarted since an upgrade sends none of these.
_DEFAULTS: Message = {
    "priority": "medium",
    "shelvable": False,
    "shelved": None,
    "alone": False,
    "cause": None,
}


def _group(cause: Message, consequences: list[Message]) -> Message:
    """While a cause stands it speaks for its consequences. What it leaves behind is news, even if it is shelved."""
    left = [] if cause["standing"] else consequences
    on_shelf = bool(cause["shelved"]) and not any(each["standing"] for each in left)
    new = not cause["acknowledged_by"] or any(e["standing"] and not e["acknowledged_by"] for e in left)
    return cause | {"consequences": consequences, "on_shelf": on_shelf, "new": new and not on_shelf}


def folded(listing: list[Message]) -> list[Message]:
    """Each has its `consequences`, and says whether it is `on_shelf`, and whether it is `new`, and so sounds."""
    alarms = [_DEFAULTS | alarm for alarm in listing]
    alarms.sort(key=lambda alarm: (PRIORITIES.index(alarm["priority"]), -alarm["since_utc_ms"]))
    under: dict[str, list[Message]] = {alarm["name"]: [] for alarm in alarms}
    heads: list[Message] = []
    for alarm in alarms:
        (under[alarm["cause"]] if alarm["cause"] in under and not alarm["shelved"] else heads).append(alarm)
    return [_group(alarm, under[alarm["name"]]) for alarm in heads]


class Folder:
    """Keeps the panel's list. Tracing takes a moment, and must not hold up the scans or the other alarms."""

    def __init__(self, state: Path, on_traced: Callable[[list[Message]], None]) -> None:
        self.causes, self._on_traced = Causes(state), on_traced
        self._tracing: asyncio.Task[None] | None = None
        self._latest: tuple[list[Message], Program] | None = None

    def take(self, listing: list[Message], program: Program) -> list[Message]:
        """Without those that are still to be traced. The whole list then goes to `on_traced`."""
        ready = list(filter(self.causes.is_traced, listing))
        self._latest = listing, program
        if len(ready) < len(listing) and (not self._tracing or self._tracing.done()):
            self._tracing = asyncio.create_task(self._trace())
        return folded(self.causes.marked(ready))

    async def _trace(self) -> None:
        traced = None
        while self._latest and self._latest is not traced:
            traced = self._latest
            try:
                with suppress(Unreachable):
                    await self.causes.trace(*traced)
            finally:  # whatever goes wrong, no alarm stays unseen
                self._on_traced(folded(self.causes.marked(self._latest[0])))
