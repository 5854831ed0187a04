"""One subscription to the runtime, shared out to every open page."""

import asyncio
import json
from collections.abc import Iterator
from contextlib import aclosing, contextmanager
from pathlib import Path

import structlog

from interlocking.files.errors import InputError
from interlocking.panel.folding import Folder
from interlocking.panel.picture import Picture, Pictures
from interlocking.runtime.client import Unreachable, subscribe
from interlocking.runtime.clock import monotonic_ms
from interlocking.runtime.protocol import Message

CURRENT_MS = 1000  # the page has the same limit
_BEHIND_MESSAGES = 500
_SILENCE_S = 5.0
_RETRY_S = 0.3

log = structlog.get_logger()


class Live:
    def __init__(self, state: Path, pictures: Pictures) -> None:
        self._state, self._pictures = state, pictures
        self.picture: Picture | None = None
        self.fingerprint = ""  # of its logic
        self.values = bytearray()  # "0" or "1" for each slot
        self.pages: set[asyncio.Queue[str]] = set()
        self.begun_utc_ms = self._utc_ms = 0  # of the subscription's first values, and of its latest
        self._alarms: list[Message] = []
        self.folder = Folder(state, self._traced)
        self._lost = "the panel has only just started"
        self._heard_ms = self._scanned_ms = -CURRENT_MS

    @property
    def current(self) -> bool:
        return not self._lost and monotonic_ms() - self._heard_ms < CURRENT_MS

    def is_on(self, tag: str) -> bool:
        slot = self.picture.program.index.get(tag) if self.picture else None
        return slot is not None and self.values[slot] == ord("1")

    def is_protected(self) -> bool:
        """Whether any part of a movement's protection is on."""
        return self.picture is not None and any(map(self.is_on, self.picture.protection))

    async def caught_up(self) -> None:
        """Until the values show the effect of every command that has been answered, or are no longer current."""
        asked_ms = monotonic_ms()
        while self.current and self._scanned_ms < asked_ms:
            await asyncio.sleep(0.01)

    def _whole(self) -> Message:
        if self._lost or not self.picture:
            return {"type": "lost", "reason": self._lost}
        return {
            "type": "site",
            "key": self.picture.key,
            "values": self.values.decode(),
            "utc_ms": self._utc_ms,
            "alarms": self._alarms,
        }

    @contextmanager
    def page(self) -> Iterator[asyncio.Queue[str]]:
        """Messages for one page, starting with the whole state."""
        queue: asyncio.Queue[str] = asyncio.Queue(_BEHIND_MESSAGES)
        queue.put_nowait(json.dumps(self._whole()))
        self.pages.add(queue)
        try:
            yield queue
        finally:
            self.pages.discard(queue)

    def _send(self, message: Message) -> None:
        text = json.dumps(message)
        for queue in self.pages:
            if queue.full():  # it starts afresh
                while not queue.empty():
                    queue.get_nowait()
                queue.put_nowait(json.dumps(self._whole()))
            queue.put_nowait(text)

    def _traced(self, alarms: list[Message]) -> None:
        self._alarms = alarms
        self._send({"type": "alarms", "alarms": alarms})

    async def _take(self, message: Message) -> None:
        if message["type"] == "site":
            source = (message[key] for key in ("text", "file", "program", "fingerprint", "commands"))
            self.picture = await asyncio.to_thread(self._pictures.of, *source)
            self.values = bytearray(message["values"], "ascii")
            self._alarms = self.folder.take(message["alarms"], self.picture.program)
            self._lost, self.fingerprint = "", message["fingerprint"]
            self.begun_utc_ms = self._utc_ms = message["utc_ms"]
            message = self._whole()
            log.info("showing the runtime", site=self.picture.site.spec.name)
        elif message["type"] == "alarms" and self.picture:
            self._alarms = message["alarms"] = self.folder.take(message["alarms"], self.picture.program)
        elif self.picture:
            for key, value in (("on", "1"), ("off", "0")):
                for slot in message[key]:
                    self.values[slot] = ord(value)
            now_ms, self._scanned_ms = monotonic_ms(), message["monotonic_ms"]
            self._utc_ms = message["utc_ms"]
            # A scan that has waited in a buffer must not pass for news.
            recent = now_ms - message["monotonic_ms"] < CURRENT_MS / 2 + self.picture.site.spec.cycle
            self._heard_ms = now_ms if recent else self._heard_ms
            message |= {"recent": recent, "sent_ms": now_ms}
        self._send(message)

    async def follow(self) -> None:
        """Until cancelled."""
        while True:
            try:
                async with aclosing(subscribe(self._state, _SILENCE_S)) as messages:
                    async for message in messages:
                        await self._take(message)
            except (Unreachable, InputError) as error:
                lost = str(error.strerror if isinstance(error, Unreachable) else error)
                if lost != self._lost:
                    log.warning("no runtime to show", cause=lost)
                self._lost = lost
                self._send(self._whole())  # each time, so that a page can tell this from a silent server
            await asyncio.sleep(_RETRY_S)
