"""Traces an alarm back through the rungs, as they were at its onset, to the device that it rests on.

1. A fault rests on a device only if nothing else accounts for it, and only through its own or adjoining equipment.
2. A wait rests on its signal, if that is out of order, or on the first thing that holds the tram, however far away.
3. An alarm that comes of following trams rests on any device near it that was blind, or had only just come back.
4. A high alarm rests on nothing.
"""

import asyncio
from collections.abc import Mapping
from pathlib import Path

from interlocking.ladder.program import OFF, VALID, Program
from interlocking.ladder.store import from_json
from interlocking.ladder.tree import And, Const, Contact, Expr, Not, Or, children
from interlocking.runtime.client import ask, reading_from, running_site
from interlocking.runtime.protocol import Message

_DEEPEST = 150  # terms within terms, which keeps within Python's stack


class _Trace:
    def __init__(self, program: Program, alarm: Message, onset: Message, known: Mapping[str, str]) -> None:
        """`known` has the causes of earlier alarms."""
        self._program, self._coil, self._subject = program, alarm["name"], alarm["subject"]
        self._values, self._known, self._found = onset["values"], known, {self._coil: ""}
        self._device_of = {tag: name for name, tags in onset["devices"].items() for tag in tags}
        suffix = self._coil.partition(".")[2]
        self._is_wait = suffix.startswith("delayed")
        self._follows = self._coil in program.retained or suffix.startswith("missed_by_")
        self._back = onset["back"] if self._follows else []

    def cause(self) -> str:
        rung, sound = self._program.rung_of(self._coil), Contact(f"{self._subject}.sound")
        terms = [] if rung is None else [rung]
        if self._is_wait and sound.tag in self._program.index and not self._is_on(sound):
            terms.insert(0, sound)
        return next(filter(None, (self._behind(term, self._subject, 0) for term in terms)), "")

    def _is_on(self, expr: Expr) -> bool:
        """A block is taken to follow its first input, and the alarm does not yet hold itself."""
        if isinstance(expr, Contact):
            return expr.tag != self._coil and bool(self._values[self._program.index[expr.tag]] == "1")
        if isinstance(expr, And | Or):
            return (all if isinstance(expr, And) else any)(map(self._is_on, expr.terms))
        if isinstance(expr, Const):
            return expr.value
        return self._is_on(children(expr)[0]) != isinstance(expr, Not)

    def _behind(self, expr: Expr, subject: str, depth: int) -> str:
        """The device's alarm that a term, in a rung of `subject`, owes its value to."""
        if depth > _DEEPEST:
            return ""
        if isinstance(expr, Contact):
            return self._behind_tag(expr.tag, subject, depth)
        terms = children(expr)[:1]
        if isinstance(expr, And | Or):
            terms = expr.terms
            enough = [term for term in terms if self._is_on(term) == isinstance(expr, Or)]
            if self._follows:
                terms = tuple(enough) or terms
            elif enough:
                terms, others = (enough[0],), [] if self._is_wait and subject != self._subject else enough[1:]
                if not all(self._behind(term, subject, depth + 1) for term in others):
                    return ""
        return next(filter(None, (self._behind(term, subject, depth + 1) for term in terms)), "")

    def _behind_tag(self, tag: str, subject: str, depth: int) -> str:
        if (rung := self._program.rung_of(tag)) is None:
            wired = tag if tag in self._device_of else tag.removesuffix(VALID).removesuffix(OFF)
            device, valid = self._device_of.get(wired, ""), wired + VALID
            invalid = valid in self._program.index and not self._is_on(Contact(valid))
            return device if invalid or device in self._back else ""
        if tag in self._known and self._is_on(Contact(tag)):
            return self._known[tag]
        owner = tag.partition(".")[0]
        if not self._is_wait and len({self._subject, subject, owner}) == 3:
            return ""
        if tag not in self._found:
            self._found[tag] = ""  # a coil that holds itself is not its own cause
            self._found[tag] = self._behind(rung, owner, depth + 1)
        return self._found[tag]


def may_have_cause(alarm: Message) -> bool:
    return bool(alarm.get("during")) and alarm["priority"] != "high"


def _key(alarm: Message) -> tuple[object, ...]:
    return alarm["name"], alarm["since_utc_ms"], *alarm["during"]


class Causes:
    """Each onset is traced once."""

    def __init__(self, state: Path) -> None:
        self._state = state
        self._found: dict[tuple[object, ...], str] = {}

    def is_traced(self, alarm: Message) -> bool:
        return not may_have_cause(alarm) or _key(alarm) in self._found

    def marked(self, listing: list[Message]) -> list[Message]:
        """Each with its `cause`, as far as it is traced. A device's alarm that is over stays only as a cause."""
        alarms = [
            alarm | {"cause": (self._found.get(_key(alarm)) or None) if may_have_cause(alarm) else None}
            for alarm in listing
        ]
        causes = {alarm["cause"] for alarm in alarms if not alarm.get("shelved")}
        return [
            alarm
            for alarm in alarms
            if alarm["standing"]
            or not alarm["acknowledged_by"]
            or alarm.get("shelved")
            or alarm["name"] in causes
        ]

    async def trace(self, listing: list[Message], program: Program) -> None:
        """Raises Unreachable."""
        found: dict[tuple[object, ...], str] = {}
        known: dict[str, str] = {}
        for alarm in sorted(listing, key=lambda a: (a["since_utc_ms"], program.index.get(a["name"], 0))):
            cause = ""
            if may_have_cause(alarm):
                if _key(alarm) not in self._found:
                    self._found[_key(alarm)] = await self._cause_of(alarm, program, known)
                cause = found[_key(alarm)] = self._found[_key(alarm)]
            known[alarm["name"]] = cause
        self._found = found

    async def _cause_of(self, alarm: Message, program: Program, known: Mapping[str, str]) -> str:
        onset = await ask(self._state, {"type": "onset", "alarm": alarm["name"]})
        # It may have ended meanwhile, or the runtime may have other rungs by now.
        if len(onset.get("values", "")) < len(program.tags) or alarm["name"] not in program.index:
            return ""
        return await asyncio.to_thread(_Trace(program, alarm, onset, known).cause)


async def ask_status(state: Path) -> Message:
    """With causes, for one who does not have the running logic. That is fetched only if it is needed."""
    status, causes = await ask(state, {"type": "status"}), Causes(state)
    with reading_from(state):
        if any(map(may_have_cause, status["alarms"])):
            site = await running_site(state)
            await causes.trace(status["alarms"], from_json(site["program"]))
        return status | {"alarms": causes.marked(status["alarms"])}
