"""Two channels solve every scan, and a scan counts only if they agree on every tag and on the time.

Channel A is `ladder.scan`. Channel B is the build's WebAssembly, which imports nothing and so can reach nothing.
"""

from collections.abc import Collection, Sequence
from typing import Any

from wasmtime import Engine, Instance, Module, Store

from interlocking.ladder.program import Program
from interlocking.ladder.scan import Scanner, State


class ChannelsDifferError(Exception):
    """The message names the first tag that differed."""


def first_difference(ours: bytes | bytearray, theirs: bytes | bytearray) -> int | None:
    if ours == theirs:
        return None
    unlike = int.from_bytes(ours) ^ int.from_bytes(theirs)
    return len(ours) - 1 - (unlike.bit_length() - 1) // 8


class ChannelB:
    def __init__(self, program: Program, module: Module, engine: Engine, retained: Collection[str]) -> None:
        self._store = store = Store(engine)
        exports: Any = Instance(store, module, []).exports(store)
        self._scan = exports["scan"]
        self.memory = memoryview(exports["memory"].get_buffer_ptr(store)).cast("B")  # it cannot grow, or move

        def part(name: str, length: int) -> memoryview:
            first = exports[name].value(store)
            return self.memory[first : first + length]

        self._image, self._tags = part("image", len(program.image)), part("tags", len(program.tags))
        part("retained", len(program.retained))[:] = bytes(tag in retained for tag in program.retained)

    def scan(self, image: Sequence[bool], elapsed_ms: int) -> tuple[bytearray, int]:
        """Every tag's value, and the time since the start."""
        self._image[:] = bytes(image)
        now_ms = self._scan(self._store, elapsed_ms)
        return bytearray(self._tags), now_ms


class Channels:
    def __init__(self, program: Program, wasm: bytes) -> None:
        self._program, self.engine = program, Engine()
        self.module = Module(self.engine, wasm)
        self.a = Scanner(program)
        self._tested = 0

    def start(self, retained: Collection[str]) -> State:
        self.b = ChannelB(self._program, self.module, self.engine, retained)
        return self.a.start(retained)

    def scan(self, state: State, image: Sequence[bool], elapsed_ms: int) -> State:
        tags = self._program.tags
        try:
            after = self.a.scan(state, image, elapsed_ms)
            ours, (theirs, now_ms) = bytes(after.values)[: len(tags)], self.b.scan(image, elapsed_ms)
        except Exception as error:  # a pure function has no reason to fail, so the computer is as suspect
            raise ChannelsDifferError(f"a channel failed ({type(error).__name__}: {error})") from error
        if (slot := first_difference(ours, theirs)) is not None:
            raise ChannelsDifferError(f"the channels differ on {tags[slot]}")
        if now_ms != after.now_ms:
            raise ChannelsDifferError("the channels differ on the time")
        if tags:
            # Each scan spoils the next tag of a copy, to show that the comparison would notice.
            self._tested = (self._tested + 1) % len(tags)
            theirs[self._tested] ^= 1
            if first_difference(ours, theirs) != self._tested:
                raise ChannelsDifferError(f"the comparison of the channels is blind to {tags[self._tested]}")
        return after
