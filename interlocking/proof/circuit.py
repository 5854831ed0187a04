"""One scan of a program as a circuit, rule for rule as in `ladder.scan`.

Time is left open: each timer has an input, `ripe`, which says that its preset has run. `timing` closes it.
"""

from dataclasses import dataclass

from interlocking.ladder.program import VALID, Program
from interlocking.ladder.tree import MAX_COUNT, And, Block, Const, Contact, Expr, Not, Or
from interlocking.proof.aig import FALSE, TRUE, Aig

_COUNT_BITS = MAX_COUNT.bit_length()


@dataclass(frozen=True, order=True)
class Timer:
    preset_ms: int
    running: int  # a latch: it ran in the last scan
    ripe: int  # an input, read only while running: the preset has passed since the scan that started it
    runs: int  # it runs in this scan
    name: str
    coil: str


class Circuit:
    def __init__(self, program: Program) -> None:
        aig = self.aig = Aig()
        self.image = {tag: aig.input(tag) for tag in program.image}
        self.retained = {coil: aig.input(f"{coil} at start") for coil in program.retained}
        self.timers: dict[str, list[Timer]] = {}  # by coil; rungs that time the same thing share one
        self.values = dict(self.image)  # of each tag at the end of the scan
        for tag in program.inputs:
            self.values[tag] = aig.both(self.image[tag], self.image[tag + VALID])
        self._started = aig.latch("first scan is over", TRUE)
        self._carried: dict[str, int] = {}
        self._blocks: dict[tuple[str, tuple[int, ...], int], int] = {}
        self._timer_of: dict[tuple[str, int, int], Timer] = {}
        for rung in program.rungs:
            self.values[rung.coil] = self.solve(rung.expr, rung.coil)
        for coil, latch in self._carried.items():
            aig.latches[latch] = self.values[coil]

    def solve(self, expr: Expr, coil: str) -> int:
        """The value of an expression in a rung below those that are solved so far."""
        if isinstance(expr, Contact):
            value = self.values.get(expr.tag)
            return self._last(expr.tag) if value is None else value
        if isinstance(expr, Not):
            return self.solve(expr.term, coil) ^ 1
        if isinstance(expr, Const):
            return TRUE if expr.value else FALSE
        assert isinstance(expr, And | Or | Block)
        terms = tuple(self.solve(term, coil) for term in expr.terms)
        if isinstance(expr, Block):
            return self._block(expr.kind, terms, expr.preset, coil)
        return self.aig.all_of(terms) if isinstance(expr, And) else self.aig.any_of(terms)

    def _last(self, coil: str) -> int:
        if coil not in self._carried:
            self._carried[coil] = self.aig.latch(f"{coil} before")
        at_start = self.aig.both(self._started ^ 1, self.retained.get(coil, FALSE))
        return self.aig.either(self._carried[coil], at_start)

    def _block(self, kind: str, terms: tuple[int, ...], preset: int, coil: str) -> int:
        """Blocks of one kind with the same inputs and preset always agree, so they are built once."""
        key = (kind, terms, preset)
        if key not in self._blocks:
            self._blocks[key] = self._build(kind, terms, preset, coil)
        timed = ("ton", terms[0] ^ 1, preset) if kind == "tof" else (kind, terms[0], preset)
        if timed in self._timer_of:
            self.timers.setdefault(coil, []).append(self._timer_of[timed])
        return self._blocks[key]

    def _build(self, kind: str, terms: tuple[int, ...], preset: int, coil: str) -> int:
        aig, name, first = self.aig, f"{kind} of {coil}", terms[0]
        if kind == "ton":
            return self._on_delay(first, preset, name, coil)
        if kind == "tp":
            return self._pulse(first, preset, name, coil)
        if kind == "r_trig":
            return self._rises(first, name)
        if kind == "f_trig":
            return aig.both(first ^ 1, aig.latch(f"input to {name} before", first))
        if kind in ("ctu", "ctd", "ctud"):
            return self._counter(kind, terms, preset, name)
        held = aig.latch(f"{name} before")
        if kind == "tof":
            output = aig.either(first, aig.both(held, self._block("ton", (first ^ 1,), preset, coil) ^ 1))
        elif kind == "sr":
            output = aig.either(first, aig.both(held, terms[1] ^ 1))
        else:
            assert kind == "rs", kind
            output = aig.both(terms[1] ^ 1, aig.either(first, held))
        aig.latches[held] = output
        return output

    def _rises(self, term: int, name: str) -> int:
        return self.aig.both(term, self.aig.latch(f"input to {name} before", term) ^ 1)

    def _on_delay(self, term: int, preset_ms: int, name: str, coil: str) -> int:
        if preset_ms == 0:
            return term
        running, ripe = self.aig.latch(f"{name} running", term), self.aig.input(f"{name} ripe")
        self._timer_of["ton", term, preset_ms] = Timer(preset_ms, running, ripe, term, name, coil)
        return self.aig.both(term, self.aig.both(running, ripe))

    def _pulse(self, term: int, preset_ms: int, name: str, coil: str) -> int:
        if preset_ms == 0:
            return FALSE
        running, ripe = self.aig.latch(f"{name} running"), self.aig.input(f"{name} ripe")
        output = self.aig.latches[running] = self.aig.choose(running, ripe ^ 1, self._rises(term, name))
        self._timer_of["tp", term, preset_ms] = Timer(preset_ms, running, ripe, output, name, coil)
        return output

    def _counter(self, kind: str, terms: tuple[int, ...], preset: int, name: str) -> int:
        aig = self.aig
        pins = {"ctu": (terms[0], FALSE, terms[1], FALSE), "ctd": (FALSE, terms[0], FALSE, terms[1])}
        up, down, reset, load = pins.get(kind, terms)
        up, down = self._rises(up, f"{name} (up)"), self._rises(down, f"{name} (down)")
        before = [aig.latch(f"{name} bit {place}") for place in range(_COUNT_BITS)]
        more = aig.all_of((up, down ^ 1, aig.at_least(before, MAX_COUNT) ^ 1))
        fewer = aig.all_of((down, up ^ 1, aig.any_of(before)))
        stepped = aig.add(before, [aig.either(more, fewer), *[fewer] * (_COUNT_BITS - 1)])
        count = [
            aig.both(reset ^ 1, aig.choose(load, preset >> place & 1, stepped[place]))
            for place in range(_COUNT_BITS)
        ]
        aig.latches.update(zip(before, count, strict=True))
        return aig.any_of(count) ^ 1 if kind == "ctd" else aig.at_least(count, preset)
