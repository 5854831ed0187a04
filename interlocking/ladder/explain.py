"""Why a tag has its value: the contacts that decided it, back to the inputs.

Causes come most useful first, by two rules:
1. Where each cause alone would keep the value (open contacts in series), a field fault comes first,
   and the rest stay in the order of the rung.
2. Where a change of any cause would change the value (open branches in parallel), the one nearest to
   changing comes first. So a signal is explained by the route that is set, not by those that are not.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from typing import Literal, NamedTuple

from interlocking.files.durations import duration_text
from interlocking.ladder.program import VALID
from interlocking.ladder.scan import Scanner, State
from interlocking.ladder.tree import COUNTERS, TIMERS, And, Block, Const, Contact, Expr, Not, Or, children

# The panel asks about once a second, so both the search and its answer are bounded.
MAX_CONTACTS = 1200
MAX_NESTING = 120
MAX_REASONS = 80
MAX_CAUSES = 8
MAX_LINKS = 5  # of a sentence
MAX_NAMED = 3  # conditions named in one phrase

# How far a cause is from changing. A running timer ends by itself, and a latch in due course; a request needs
# somebody to ask.
_WANTED, _TIMER, _INPUT, _LATCH, _REQUEST, _NEVER = 0, 1, 2, 20, 1000, 10**6


@dataclass(frozen=True)
class Reason:
    tag: str  # empty for a block
    value: bool
    text: str
    causes: tuple[Reason, ...] = ()
    kind: Literal["", "invalid", "timing", "held"] = ""


class _Seen(NamedTuple):
    """A node of a rung, with the value that it had when the rung was solved."""

    expr: Expr
    value: bool
    terms: list[_Seen]
    slot: int = -1


class _Found(NamedTuple):
    reasons: tuple[Reason, ...]
    distance: int
    fault: bool = False  # the first reason leads to an invalid input


def _each_suffices(found: list[_Found]) -> _Found:
    found = sorted(found, key=lambda one: not one.fault)
    return _merged(found, sum(one.distance for one in found))


def _all_needed(found: list[_Found]) -> _Found:
    found = sorted(found, key=lambda one: (one.distance, not one.fault))
    return _merged(found, found[0].distance if found else _NEVER)


def _merged(found: list[_Found], distance: int) -> _Found:
    reasons = tuple(reason for one in found for reason in one.reasons)
    return _Found(reasons, distance, bool(found) and found[0].fault)


def _deciding(seen: _Seen) -> list[_Seen]:
    """The terms that gave a node its value."""
    if isinstance(seen.expr, And | Or):
        return [term for term in seen.terms if term.value == seen.value]
    return seen.terms


def _deciding_slots(seen: _Seen) -> list[int]:
    if isinstance(seen.expr, Contact):
        return [seen.slot]
    return [slot for term in _deciding(seen) for slot in _deciding_slots(term)]


def _holds_without(seen: _Seen, coil: str) -> bool:
    """The value that a rung would have had with its own coil down."""
    values = (_holds_without(term, coil) for term in seen.terms)
    if isinstance(seen.expr, And | Or):
        return all(values) if isinstance(seen.expr, And) else any(values)
    if isinstance(seen.expr, Not):
        return not next(values)
    return seen.value and not (isinstance(seen.expr, Contact) and seen.expr.tag == coil)


class _Search:
    def __init__(self, scanner: Scanner, before: State, after: State, wanted: Callable[[str], bool]) -> None:
        self.wanted, self.first_wanted = wanted, ""
        self.scanner, self.program = scanner, scanner.program
        self.before, self.after = before, after
        self.known: dict[str, _Found] = {}
        self.rungs: dict[int, _Seen] = {}  # by the slot of the coil
        self.contacts = 0

    def gather(self, slot: int) -> None:
        """Solves the rungs behind a tag: what is wanted first, then fewest forks, so that none is starved."""
        waiting, first_coil = [(True, 1, slot)], len(self.program.image)
        while waiting and self.contacts < MAX_CONTACTS:
            aside, forks, slot = heappop(waiting)
            if slot >= first_coil and slot not in self.rungs:
                rung = self.program.rungs[slot - first_coil]
                self.rungs[slot] = self.solve(rung.expr, slot, iter(self.scanner.block_slots[rung.coil]))
                behind = _deciding_slots(self.rungs[slot])
                if aside and self.wanted(rung.coil):
                    aside, self.first_wanted = False, self.first_wanted or rung.coil
                for cause in behind:
                    heappush(waiting, (aside, forks * len(behind), cause))

    def solve(self, expr: Expr, coil_slot: int, block_slots: Iterator[int]) -> _Seen:
        if isinstance(expr, Contact):
            self.contacts += 1
            slot = self.program.index[expr.tag]
            return _Seen(expr, (self.after if slot < coil_slot else self.before).values[slot], [], slot)
        terms = [self.solve(term, coil_slot, block_slots) for term in children(expr)]
        if isinstance(expr, Block):
            slot = next(block_slots)
            return _Seen(expr, self.after.values[slot], terms, slot)
        if isinstance(expr, Const):
            return _Seen(expr, expr.value, terms)
        values = [term.value for term in terms]
        value = not values[0] if isinstance(expr, Not) else (all if isinstance(expr, And) else any)(values)
        return _Seen(expr, value, terms)

    def tag(self, tag: str, nesting: int) -> _Found:
        if tag not in self.known:
            slot = self.program.index[tag]
            value = self.after.values[slot]
            bare = Reason(tag, value, self.program.says(tag, value))
            if slot < len(self.program.image):
                self.known[tag] = self.outside(bare, slot)
            elif slot not in self.rungs or nesting > MAX_NESTING:
                return _Found((bare,), _REQUEST)
            else:
                self.known[tag] = _Found((bare,), _NEVER)  # what a circle of coils finds when it closes
                self.known[tag] = self.coil(bare, self.rungs[slot], nesting)
        return self.known[tag]

    def outside(self, bare: Reason, slot: int) -> _Found:
        program = self.program
        if slot >= len(program.image) - len(program.requests):
            return _Found((bare,), _REQUEST)
        if slot < len(program.inputs):
            if not self.after.values[slot + len(program.inputs)]:
                return _Found((replace(bare, causes=self.tag(bare.tag + VALID, 0).reasons),), _INPUT, True)
        elif bare.tag.endswith(VALID) and not bare.value:
            text = bare.text if bare.tag in program.meanings else f"{bare.tag.removesuffix(VALID)} not valid"
            return _Found((replace(bare, text=text, kind="invalid"),), _INPUT, True)
        return _Found((bare,), _INPUT)

    def coil(self, bare: Reason, seen: _Seen, nesting: int) -> _Found:
        if seen.value != bare.value:  # only before the first scan
            return _Found((replace(bare, text=f"{bare.text} (not solved yet)"),), _TIMER)
        found = self.causes(seen, bare.tag, nesting + 1)
        reason = replace(bare, causes=found.reasons)
        if bare.value and not _holds_without(seen, bare.tag):
            reason = replace(reason, text=f"{bare.text}, {self.held(seen, bare.tag)}", kind="held")
            found = found._replace(distance=min(found.distance, _LATCH))
        return found._replace(
            reasons=(reason,), distance=_WANTED if self.wanted(bare.tag) else found.distance
        )

    def causes(self, seen: _Seen, coil: str, nesting: int) -> _Found:
        expr = seen.expr
        if isinstance(expr, Contact):
            if seen.value != self.after.values[seen.slot]:
                text = f"{self.program.says(expr.tag, seen.value)} in the scan before"
                return _Found((Reason(expr.tag, seen.value, text),), _TIMER)
            return _Found((), _NEVER) if expr.tag == coil else self.tag(expr.tag, nesting)
        if isinstance(expr, Block):
            return self.block(seen, expr, coil, nesting + 1)
        if isinstance(expr, Not):
            return self.causes(seen.terms[0], coil, nesting + 1)
        found = [self.causes(term, coil, nesting + 1) for term in _deciding(seen)]
        return _each_suffices(found) if isinstance(expr, Or) == seen.value and found else _all_needed(found)

    def block(self, seen: _Seen, block: Block, coil: str, nesting: int) -> _Found:
        first, word = seen.terms[0], self.scanner.blocks[seen.slot][1]
        decisive, reason = [first], Reason("", seen.value, "")
        if block.kind in COUNTERS:
            goal = "counts down to 0" if block.kind == "ctd" else f"counts up to {block.preset}"
            text = f"a counter stands at {self.after.memory[word]} and {goal}"
            decisive, reason = seen.terms, replace(reason, text=text)
        elif block.kind in ("sr", "rs"):
            reset = seen.terms[1]
            if seen.value and not first.value:
                text = f"a latch is {self.held(reset, coil)}"
                decisive, reason = [reset], replace(reason, text=text, kind="held")
            elif not seen.value and reset.value:
                decisive = [reset]
        elif block.kind in TIMERS and (run := self.running(block, word)):
            named = len(_deciding_slots(first)) < MAX_NAMED and (block.kind != "tp" or first.value)
            start = self.phrase(first, first.value, coil) if named else ""
            text = f"the timer on {start} has run {run}" if start else f"a timer has run {run}"
            reason = replace(reason, text=text, kind="timing")
        elif not seen.value and first.value == (block.kind != "f_trig"):
            reason = replace(reason, text=f"no new change to {self.phrase(first, first.value, coil) or coil}")
        found = _all_needed([self.causes(term, coil, nesting) for term in decisive])
        if not reason.text:
            return found
        distance = _TIMER if reason.kind == "timing" else found.distance
        return _Found((replace(reason, causes=found.reasons),), distance, found.fault)

    def running(self, timer: Block, word: int) -> str:
        start_ms = self.after.memory[word]
        run_ms = self.after.now_ms - start_ms
        if start_ms < 0 or run_ms >= timer.preset:
            return ""
        run = f"{run_ms}ms" if run_ms < 1000 else f"{run_ms // 100 / 10:.9g}s"
        return f"{run} of {duration_text(timer.preset)}"

    def held(self, seen: _Seen, coil: str) -> str:
        release = self.phrase(seen, not seen.value, coil)
        return f"held until {release}" if release else "held, and nothing releases it"

    def phrase(self, seen: _Seen, value: bool, coil: str) -> str:
        """What gives a node this value, or would. Empty if only a constant or the rung's own coil can."""
        expr = seen.expr
        if isinstance(expr, Contact):
            return "" if expr.tag == coil else self.program.says(expr.tag, value)
        if isinstance(expr, Not):
            return self.phrase(seen.terms[0], not value, coil)
        if isinstance(expr, Block):
            return self.block_phrase(seen, expr, value, coil)
        every, change = isinstance(expr, And) == value, seen.value != value
        parts = [self.phrase(term, value, coil) for term in _deciding(seen)]
        if every and change and not all(parts):
            return ""
        parts = list(dict.fromkeys(filter(None, parts)))
        if len(parts) > MAX_NAMED + 1:
            parts[MAX_NAMED:] = [f"{len(parts) - MAX_NAMED} more"]
        word, other = (" or ", " and ") if change and not every else (" and ", " or ")
        return word.join(f"({part})" if other in part and len(parts) > 1 else part for part in parts)

    def block_phrase(self, seen: _Seen, block: Block, value: bool, coil: str) -> str:
        if block.kind in COUNTERS or block.kind in ("sr", "rs"):
            return f"its {block.kind} block is {'on' if value else 'off'}"
        text = self.phrase(seen.terms[0], value != (block.kind == "f_trig"), coil)
        text = f"({text})" if " and " in text or " or " in text else text
        if (block.kind, value) in (("ton", True), ("tof", False)):
            return f"{text} for {duration_text(block.preset)}" if text else "its timer ends"
        return "its pulse ends" if block.kind not in ("ton", "tof") and not value else text


def _chain(reason: Reason) -> list[Reason]:
    chain = [reason]
    while chain[-1].causes:
        chain.append(chain[-1].causes[0])
    return chain


def _pruned(reason: Reason, shown: list[str], levels: float = math.inf) -> Reason:
    """The search shares branches. The answer spells out each tag once, and the first chain always in full.

    What keeps a timer running or a latch held is told only briefly, unless it is a fault.
    """
    repeated = levels == 0 or (bool(reason.tag) and reason.tag in shown)
    if reason.kind in ("timing", "held") and _chain(reason)[-1].kind != "invalid":
        levels = min(levels, 2 if reason.kind == "held" else 1)
    shown.append(reason.tag)
    causes: list[Reason] = []
    for cause in () if repeated else {(one.tag, one.text): one for one in reason.causes}.values():
        if len(causes) < MAX_CAUSES and len(shown) < MAX_REASONS:
            causes.append(_pruned(cause, shown, levels - 1))
    return replace(reason, causes=tuple(causes))


def explain(
    scanner: Scanner, before: State, after: State, tag: str, wanted: Callable[[str], bool] = lambda _: False
) -> Reason:
    """Why `tag` has its value in `after`, which one scan made from `before`.

    Of several open branches, one through a coil that is `wanted` comes first.
    """
    search = _Search(scanner, before, after, wanted)
    search.gather(scanner.index[tag])
    if search.first_wanted:  # by itself first, or a circle through another branch could cut its causes short
        search.known = {search.first_wanted: search.tag(search.first_wanted, 0)}
    return _pruned(search.tag(tag, 0).reasons[0], [])


def sentence(reason: Reason, describe_input: Callable[[str], str | None] = lambda tag: None) -> str:
    """The most useful chain of causes. `describe_input` may say why an input or output is not valid."""
    chain = _chain(reason)
    last = chain[-1]
    if last.kind == "invalid":
        chain[-1] = replace(last, text=describe_input(last.tag.removesuffix(VALID)) or last.text)
    elif timing := [place for place, link in enumerate(chain) if link.kind == "timing"]:
        del chain[timing[0] + 1 :]
    elif held := [place for place, link in enumerate(chain) if link.kind == "held"]:
        del chain[held[0] + 1 :]
    texts = list(dict.fromkeys(link.text for link in chain))
    return ": ".join(texts if len(texts) <= MAX_LINKS else [*texts[: MAX_LINKS - 2], *texts[-2:]])
