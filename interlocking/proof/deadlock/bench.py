"""The real scan, wired to a field that never fails and to neighbours who always help."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from interlocking.ladder.program import OFF, Program
from interlocking.ladder.scan import Scanner, State
from interlocking.ladder.tree import TIMERS, And, Block, Const, Contact, Expr, Or, tags_read
from interlocking.site.schema.terms import LIES
from interlocking.site.site import Site

_ASPECTS = ("ahead", "left", "right", "green", "yellow", "double_yellow", "shunt", "call_on")
_TRUE_AT_REST = {
    *("valid", "off", "clear", "normal_closed", "normal_open", "lock_in", "on_power", "stop_lit", "level_ok"),
    *("train_stop_raised", "levers_locked", "interrupter_whole", "road_stopped"),
    *("line_normal_in", "no_train_in", "signal_on_in", "agreeing_in"),
}
# Rules may flash for ever, and a single line turns for ever between two trams that stay where they are.
_MOST_SCANS, _MOST_WAITS = 30, 30


class Spent(Exception):
    """The search has had all its scans."""


class Moment(NamedTuple):
    state: State
    image: tuple[bool, ...]


def _may_conduct(expr: Expr, live: set[str]) -> bool:
    """False only if it cannot, while no tags but the live ones are ever on."""
    if isinstance(expr, Contact):
        return expr.tag in live
    if isinstance(expr, And | Or):
        return (all if isinstance(expr, And) else any)(_may_conduct(term, live) for term in expr.terms)
    if isinstance(expr, Block) and expr.kind in (*TIMERS, "sr", "rs"):
        return _may_conduct(expr.terms[0], live)
    return expr.value if isinstance(expr, Const) else True


class Bench:
    def __init__(self, site: Site, program: Program, scanner: Scanner, scans: int) -> None:
        self.site, self.program, self.scanner, self.scans_left = site, program, scanner, scans
        index, own = scanner.index, len(scanner.program.image)
        self._coils = slice(own, own + len(program.rungs))
        self._outputs = [index[tag] for tag in program.outputs]
        # Not `next_expiry_ms`: an observer's timers are no reason to wait, and would change the answer.
        # Nor are those of a coil that only raises an alarm.
        used = {tag for rung in program.rungs for tag in tags_read(rung.expr) if tag != rung.coil}
        used.update(program.outputs)
        coils = (rung.coil for rung in program.rungs if rung.coil in used)
        blocks = [scanner.blocks[slot] for coil in coils for slot in scanner.block_slots[coil]]
        self._timers = [(word, block.preset) for block, word in blocks if block.kind in TIMERS]
        self.state, self.image = scanner.start(), [False] * own
        self.feed({tag: True for tag in program.image if tag.rpartition(".")[2] in _TRUE_AT_REST})
        self.feed(dict.fromkeys(site.spec.inputs, True))
        self._detectors = {section: [f"{section}.clear"] for section in site.track.sections}
        for name, crossing in site.spec.crossings.items():
            for piece in (spot.piece for spot in crossing.over if spot.piece in site.track.section_of):
                self._detectors[site.track.section_of[piece]].append(f"{name}.clear_{piece}")
        self.feed({tag: True for tags in self._detectors.values() for tag in tags})

    def save(self) -> Moment:
        return Moment(self.state, tuple(self.image))

    def load(self, moment: Moment) -> None:
        self.state, self.image = moment.state, list(moment.image)

    def reads(self, tag: str) -> bool:
        return tag in self.scanner.index and self.state.values[self.scanner.index[tag]]

    def is_lit(self, signal: str) -> bool:
        return any(self.reads(f"{signal}.{aspect}") for aspect in _ASPECTS)

    @cached_property
    def _live(self) -> set[str]:
        live, count = {*self.program.image, *self.program.retained}, 0
        while count < len(live):
            count = len(live)
            for rung in self.program.rungs:
                if rung.coil not in live and _may_conduct(rung.expr, live):
                    live.add(rung.coil)
        return live

    def may_light(self, signal: str) -> bool:
        """False if the rungs have no path that feeds a proceed aspect, whatever the field does."""
        return any(f"{signal}.{aspect}" in self._live for aspect in _ASPECTS)

    def feed(self, values: Mapping[str, bool]) -> None:
        """Tags that the site does not take from outside are passed over."""
        for tag, value in values.items():
            if (slot := self.scanner.index.get(tag, len(self.image))) < len(self.image):
                self.image[slot] = value

    def detect(self, section: str, clear: bool) -> None:
        self.feed(dict.fromkeys(self._detectors[section], clear))

    def _answer(self, output: str, on: bool) -> None:
        name, _, what = output.rpartition(".")
        answers = {f"{what}_lit": on, what + OFF: not on}
        if what in (*_ASPECTS, "go", "amber", "white"):
            signal = name in self.site.spec.signals
            proceed = self.is_lit(name) if signal else self.reads(f"{name}.go") or self.reads(f"{name}.white")
            warning = self.reads(f"{name}.amber") or self.reads(f"{name}.yellow")
            answers |= {"proceed_lit": proceed, "stop_lit": not proceed and not warning}
        elif what.startswith("drive_") and on:
            answers |= {f"{lie}_{b}": what == f"drive_{lie}" for lie in LIES for b in ("closed", "open")}
        elif what == "train_stop_down":
            answers |= {"train_stop_lowered": on, "train_stop_raised": not on}
        elif what == "road_free":
            answers["road_stopped"] = not on
        elif what == "line_normal" and on:
            answers |= {"no_train_in": True, "train_sent_in": False}
        self.feed({f"{name}.{suffix}" if name else suffix: value for suffix, value in answers.items()})

    def _scan(self, state: State, elapsed_ms: int) -> bool:
        """Whether any output changed. The field has then answered it."""
        if self.scans_left <= 0:
            raise Spent
        self.scans_left -= 1
        before, self.state = self.state.values, self.scanner.scan(state, self.image, elapsed_ms)
        after = self.state.values
        changed = [slot for slot in self._outputs if before[slot] != after[slot]]
        for slot in changed:
            self._answer(self.scanner.program.tags[slot], after[slot])
        return bool(changed)

    def scan(self, elapsed_ms: int = 0) -> None:
        """One scan, and as many more as the field needs to follow the outputs."""
        for number in range(_MOST_SCANS):
            if not self._scan(self.state, max(0 if number else elapsed_ms, self.site.spec.cycle)):
                return

    def press(self, tags: Iterable[str]) -> None:
        if tags := [tag for tag in tags if tag in self.program.index]:
            self.feed(dict.fromkeys(tags, True))
            self._scan(self.state, self.site.spec.cycle)
            self.feed(dict.fromkeys(tags, False))
            self.scan()

    def wait(self, until: Callable[[], bool] = lambda: False) -> bool:
        """Lets time pass, in growing strides. False if it gave up while the logic was still at work."""
        start_ms, elapsed_ms = self.state.now_ms, 0
        for _ in range(_MOST_WAITS):
            for _ in range(_MOST_SCANS):
                if until():
                    return True
                before = self.state.values[self._coils]
                self.scan(elapsed_ms)
                elapsed_ms = 0
                if self.state.values[self._coils] == before:
                    break
            else:
                return False
            _, memory, now_ms = self.state
            left_ms = (memory[word] + preset - now_ms for word, preset in self._timers if memory[word] >= 0)
            if not (next_ms := min((ms for ms in left_ms if ms > 0), default=0)):
                return True
            elapsed_ms = max(next_ms, (now_ms - start_ms) // 2)
        return False

    def restart(self) -> None:
        self._scan(self.scanner.start(filter(self.reads, self.program.retained)), self.site.spec.cycle)
        self.wait()
