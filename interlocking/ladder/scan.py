"""The scan: one pure function of state, inputs and elapsed time.

1. An input reads false unless its `.valid` is true.
2. Rungs are solved top to bottom, so a coil read at or before its own rung gives last scan's value.
3. Every block is solved on every scan, inner blocks first, even behind a false contact.
4. A timer remembers when it started, not how long it has run, so a state changes only at events.

The function is straight-line Python, written from the tree. Its source holds only the fixed text of this
module and integers: no name or other text from a file can reach it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from interlocking.ladder.program import Program
from interlocking.ladder.tree import MAX_COUNT, TIMERS, And, Block, Const, Contact, Expr, Not, Or

IDLE = -1  # in place of a timer's start time
HELD = -2  # likewise: tof, or tp after its pulse, waits for its input to fall

# {0}, {1}... are a block's inputs, {q} its output, and {m}, {n}, {o} its words of memory.
_BLOCKS = {
    "ton": """
        if {0}:
            if {m} < 0: {m} = now
            {q} = now - {m} >= {preset}
        else: {m} = {idle}; {q} = False""",
    "tof": """
        if {0}: {m} = {held}; {q} = True
        elif {m} == {idle}: {q} = False
        else:
            if {m} < 0: {m} = now
            {q} = now - {m} < {preset}
            if not {q}: {m} = {idle}""",
    "tp": """
        a = {0}
        if a and {m} == {idle}: {m} = now
        {q} = {m} >= 0 and now - {m} < {preset}
        if not {q}: {m} = {held} if a else {idle}""",
    "r_trig": """
        if {0}: {q} = not {m}; {m} = 1
        else: {q} = False; {m} = 0""",
    "f_trig": """
        if {0}: {q} = False; {m} = 1
        else: {q} = {m} == 1; {m} = 0""",
    "sr": """
        {q} = {0} or values[{slot}] and not {1}""",
    "rs": """
        {q} = not {1} and ({0} or values[{slot}])""",
    "ctu": """
        a = 1 if {0} else 0
        if {1}: {m} = 0
        elif a > {n} and {m} < {most}: {m} += 1
        {n} = a; {q} = {m} >= {preset}""",
    "ctd": """
        a = 1 if {0} else 0
        if {1}: {m} = {preset}
        elif a > {n} and {m} > 0: {m} -= 1
        {n} = a; {q} = {m} <= 0""",
    "ctud": """
        a = 1 if {0} else 0; b = 1 if {1} else 0
        if {2}: {m} = 0
        elif {3}: {m} = {preset}
        else: {m} = min({most}, max(0, {m} + (a > {n}) - (b > {o})))
        {n} = a; {o} = b; {q} = {m} >= {preset}""",
}
_FIRST_MEMORY: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(TIMERS, (IDLE,)),  # the start time
    **dict.fromkeys(("r_trig", "f_trig"), (0,)),  # the last input
    **dict.fromkeys(("sr", "rs"), ()),
    **dict.fromkeys(("ctu", "ctd"), (0, 0)),  # the count, then the last value of each counting input
    "ctud": (0, 0, 0),
}


class State(NamedTuple):
    values: tuple[bool, ...]  # the tags, then the blocks' outputs
    memory: tuple[int, ...]
    now_ms: int


class _Source:
    """Writes the scan function. Slot 7 is the local `v7`, and word 3 of the memory is `m3`."""

    def __init__(self, program: Program) -> None:
        self.index = program.index
        self.slots = len(program.tags)
        self.memory: list[int] = []
        self.blocks: dict[int, tuple[Block, int]] = {}
        self.solved = len(program.image)
        self.carried: set[int] = set()
        inputs = len(program.inputs)
        self.lines = [f"v{slot} = v{slot} and v{slot + inputs}" for slot in range(inputs)]
        for rung in program.rungs:
            value = self.expression(rung.expr)
            self.lines.append(f"v{self.solved} = {value}")
            self.solved += 1
        values, memory = _names("v", self.slots), _names("m", len(self.memory))
        self.lines = [
            "if elapsed_ms < 0: raise ValueError('time must not run backwards')",
            f"values, {memory}, now = state",
            "now += elapsed_ms",
            f"{_names('v', len(program.image))} = image",
            *(f"v{slot} = values[{slot}]" for slot in sorted(self.carried)),
            *self.lines,
            f"return new(State, ({values}, {memory}, now))",
        ]

    def expression(self, expr: Expr) -> str:
        if isinstance(expr, Contact):
            slot = self.index[expr.tag]
            if slot >= self.solved:
                self.carried.add(slot)
            return f"v{slot}"
        if isinstance(expr, Not):
            return f"not {self.expression(expr.term)}"
        if isinstance(expr, And):
            return f"({' and '.join(map(self.expression, expr.terms)) or True})"
        if isinstance(expr, Or):
            return f"({' or '.join(map(self.expression, expr.terms)) or False})"
        if isinstance(expr, Const):
            return "True" if expr.value else "False"
        assert isinstance(expr, Block)
        return self.block(expr)

    def block(self, block: Block) -> str:
        terms = [self.expression(term) for term in block.terms]
        slot, word = self.slots, len(self.memory)
        names = {"q": f"v{slot}", "m": f"m{word}", "n": f"m{word + 1}", "o": f"m{word + 2}"}
        numbers = {"slot": slot, "preset": int(block.preset), "most": MAX_COUNT, "idle": IDLE, "held": HELD}
        code = _BLOCKS[block.kind].format(*terms, **names, **numbers)
        self.lines += code.split("\n" + " " * 8)[1:]
        self.blocks[slot] = (block, word)
        self.memory += _FIRST_MEMORY[block.kind]
        self.slots += 1
        return names["q"]


def _names(letter: str, count: int) -> str:
    return f"({''.join(f'{letter}{number},' for number in range(count))})"


class Scanner:
    """A checked program, compiled."""

    scan: Callable[[State, Sequence[bool], int], State]  # of state, image and elapsed_ms

    def __init__(self, program: Program) -> None:
        source = _Source(program)
        self.program = program
        self.index = program.index
        self.block_slots = program.block_slots  # worked out now, so that no `why` between scans pays for it
        self.blocks = source.blocks  # slot -> the block, and its word of memory with a start time or count
        self._first = State((False,) * source.slots, tuple(source.memory), 0)
        self._timers = [(word, block.preset) for block, word in self.blocks.values() if block.kind in TIMERS]
        scope: dict[str, Any] = {"State": State, "new": tuple.__new__}
        text = "\n ".join(["def scan(state, image, elapsed_ms):", *source.lines])
        exec(compile(text, "<rungs>", "exec"), scope)
        self.scan = scope["scan"]

    def start(self, retained: Iterable[str] = ()) -> State:
        """The state before the first scan: all false, but for the named retained coils."""
        values = list(self._first.values)
        for tag in retained:
            if tag not in self.program.retained:
                raise ValueError(f"'{tag}' is not a retained coil")
            values[self.index[tag]] = True
        return self._first._replace(values=tuple(values))

    def next_expiry_ms(self, state: State) -> int | None:
        """The time until the next running timer ends."""
        _, memory, now_ms = state
        ends_ms = [
            end_ms
            for word, preset_ms in self._timers
            if memory[word] >= 0 and (end_ms := memory[word] + preset_ms) > now_ms
        ]
        return min(ends_ms) - now_ms if ends_ms else None
