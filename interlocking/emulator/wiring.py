"""What the field layer does, in virtual time: it keeps the input image and carries outputs to the world."""

from collections.abc import Iterable, Sequence

from interlocking.emulator.model.world import NEVER_MS, World
from interlocking.ladder.program import OFF, VALID, Program

STALE_MS = 250  # for which a silent rack's last inputs are still believed
WATCHDOG_MS = 500  # for which it keeps its outputs
CERTAINLY_OFF_MS = 750


class Wiring:
    def __init__(self, world: World, program: Program, exposed: Sequence[str]) -> None:
        self.world = world
        self.program = program
        self.image = [False] * len(program.image)
        self._slots = {tag: slot for slot, tag in enumerate(program.image)}
        self._carried = [(tag, program.index[tag]) for tag in (*program.outputs, *exposed)]
        self._written = {tag: False for tag, _ in self._carried}
        self._maybe_on: set[str] = set()  # outputs that a silent rack may have
        self._invalid: set[str] = set()
        self._silent_ms: dict[str, int] = {}  # inputs and outputs, with when their rack fell silent
        self._events_ms: list[int] = []
        world.changed.update(program.image, program.outputs)

    def invalidate(self, tag: str, invalid: bool) -> None:
        (self._invalid.add if invalid else self._invalid.discard)(tag)
        self.world.changed.add(tag)

    def cut(self, tags: Iterable[str]) -> None:
        """The rack with these inputs and outputs stops answering."""
        now_ms = self.world.now_ms
        for tag in tags:
            self._silent_ms.setdefault(tag, now_ms)
            if self._written.get(tag):
                self._maybe_on.add(tag)
        after_ms = (STALE_MS, WATCHDOG_MS, CERTAINLY_OFF_MS)
        self._events_ms = sorted([*self._events_ms, *(now_ms + delay_ms for delay_ms in after_ms)])

    def restore(self, tags: Iterable[str]) -> None:
        for tag in self._silent_ms.keys() & set(tags):
            del self._silent_ms[tag]
            self._maybe_on.discard(tag)
            self.world.changed.add(tag)
            if tag in self._written:
                self.world.write(tag, self._written[tag])

    @property
    def next_event_ms(self) -> int:
        return self._events_ms[0] if self._events_ms else NEVER_MS

    def read(self) -> list[bool]:
        world = self.world
        while self._events_ms and self._events_ms[0] <= world.now_ms:
            del self._events_ms[0]
            world.changed.update(self._silent_ms)
        for tag in world.changed:
            silent_ms = world.now_ms - self._silent_ms[tag] if tag in self._silent_ms else None
            if tag in self._written and tag not in self._slots:
                self._read_back(tag, silent_ms)
            elif tag in self._slots and not tag.endswith((VALID, OFF)):
                if silent_ms is None:
                    self._put(tag, world.read(tag))
                self._put(tag + VALID, (silent_ms or 0) < STALE_MS and tag not in self._invalid)
        world.changed.clear()
        return self.image

    def write(self, values: Sequence[bool]) -> None:
        for tag, slot in self._carried:
            if self._written[tag] != values[slot]:
                self._written[tag] = values[slot]
                self.world.changed.add(tag)
                if tag not in self._silent_ms:
                    self.world.write(tag, values[slot])
                elif values[slot]:
                    self._maybe_on.add(tag)

    def _read_back(self, tag: str, silent_ms: int | None) -> None:
        self._put(tag + VALID, (silent_ms or 0) < STALE_MS)
        if silent_ms is None:
            self._put(tag + OFF, not self._written[tag])
            return
        self._put(tag + OFF, tag not in self._maybe_on or silent_ms >= CERTAINLY_OFF_MS)
        if silent_ms >= WATCHDOG_MS:
            self.world.write(tag, False)

    def _put(self, tag: str, value: bool) -> None:
        if (slot := self._slots.get(tag)) is not None:
            self.image[slot] = value
