"""Obstacles in a controller's words."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from interlocking.ladder.program import VALID, Program


class Term(NamedTuple):
    """A contact, with the value by which it is in the way."""

    tag: str
    value: bool
    purpose: str = ""  # the coil that it keeps from picking up, if the sentence should begin with that
    timing: bool = False  # it is the coil of a timer that runs

    @property
    def ending(self) -> str:
        """Its tag without the equipment's name, after a ! if it is false."""
        return "!" * (not self.value) + self.tag.partition(".")[2]


class Obstacle(NamedTuple):
    text: str
    tag: str  # whose rung tells more


# A term's ending, and its sentence. What needs a person comes before what passes by itself.
# {x} is the tag's equipment, {part} is what the brackets matched, and {says} is the tag's own meaning.
_PHRASES = {
    "!started": "The interlocking is still in start-up locking",
    "stopped": "All signals have been put to stop",
    "!(?:.+[.])?valid": "No reading comes from {all}{fault}",
    "!corresponds|failed": "Points {x} are not detected as they should lie",
    "manual|!on_power": "Points {x} are being worked by hand",
    "lamp_failed": "A lamp of {x} is dark or wrongly lit",
    "passed": "A tram has passed {x} at stop",
    "set_back": "A tram has entered {x} the wrong way",
    "lost": "Section {x} has lost a tram, and needs a reset",
    "missed": "Section {x} has missed a tram, and needs a reset",
    "sweep": "Section {x} is waiting for a sweep",
    "miscounted": "Single line {x} has miscounted its trams, and needs a reset",
    "blocked": "{x} is blocked",
    "reminder": "{x} is under a reminder",
    "points_blocked": "Points {x} are blocked",
    "points_reminder": "Points {x} are under a reminder",
    "keyed_(normal|reverse)": "Points {x} are keyed {part}",
    "protected|in_movement": "{x} is protected for a wrong-direction movement",
    "unsealed": "Points {x} are under a sealed release",
    "released": "{x} is released to someone on the ground",
    "holding": "Points {x} are locked by their local controller",
    "keeping": "Block {x} is keeping the way clear for a train that it has accepted",
    "!line_clear": "Block {x} has no line clear",
    "used|train_on_line": "Block {x} has not been cleared since the last train",
    "!answer_proved": "The road contact of {x} is not proved open",
    "!platform_taken": "No train has stood in the platform of {x}",
    "": "{says}",
    "opposes": "{x} is locked against the movement",
    "!clear": "{x} is occupied",
    "holds_(.+)|overlap_held": "Route {x} {holds}",
    "has_line": "The single line is given to trams from {x}",
    "approached_(normal|reverse)": "A tram on sight is coming up to {x}",
    "due": "A tram is due at {x}, and the two could not pass",
    "claims|presses": "Route {x} was called earlier, and goes first",
    "!(normal|reverse)": "Points {x} are not detected {part}",
    "moving": "Points {x} are moving",
    "!closed": "Crossing {x} is not proved closed",
    "!road_held": "Road traffic at {x} is not yet proved stopped",
    "!approached": "Route {x} clears only once its train is near the signal",
    "!settled": "A tram that saw {x} at proceed may still be coming",
    "!at_stop": "{x} is not proved at stop",
    "!train_stop_lowered|train_stop_raised": "The train stop of {x} is not proved down",
    "cancel": "The route from {x} is being cancelled",
    "!steady": "{x} has only just become clear",
    "!occupied": "No tram is detected in {x}",
}
_RANKED = [(re.compile(pattern), phrase) for pattern, phrase in _PHRASES.items()]
_OTHER = list(_PHRASES).index("")


def worded(
    program: Program, terms: list[Term], is_on: Callable[[str], bool], faults: Mapping[str, str]
) -> list[Obstacle]:
    """A sentence for each. The sections of one route are told together, and so are the inputs of one device."""
    starting = Term("site.started", False) in terms  # every route is locked until then
    plain, purposes = {term.tag for term in terms if not term.purpose}, set[str]()
    found: dict[tuple[int, str], tuple[str, dict[str, None]]] = {}
    for term in sorted(terms, key=lambda term: _phrase(program, term)[0]):
        rank, phrase, part = _phrase(program, term)
        x, (aim, _, lie) = term.tag.partition(".")[0], term.purpose.rpartition(".")
        # What is told by itself is repeated only to say why points cannot move, if nothing else says so.
        repeated = (
            term.purpose and term.tag in plain and (aim in purposes or term.tag.endswith((VALID, ".started")))
        )
        if repeated or (starting and "{holds}" in phrase):
            continue
        purposes.add(aim)
        holds = "is set over {all}" if is_on(f"{x}.set") else "still holds {all}"
        part = "its overlap" if term.tag.endswith(".overlap_held") else re.sub(":[0-9]+$", "", part)
        if lie == "local":
            phrase = f"The site's own condition for {aim} is not met: {phrase[0].lower()}{phrase[1:]}"
        elif lie:
            holds = "holds them"
            phrase = phrase.replace("Points {x}", "they" if x == aim else "points {x}")
            phrase = f"Points {aim} cannot move to {lie.partition('_')[2]}: {phrase[0].lower()}{phrase[1:]}"
        fault = faults.get(term.tag.removesuffix(VALID))
        says, fault = program.says(term.tag, term.value), f": {fault}" if fault else ""
        text = phrase.format(x=x, part=part, holds=holds, says=says, fault=fault, all="{all}")
        found.setdefault((rank, text), (term.tag, {}))[1][part or x] = None
    return [
        Obstacle(text.replace("{all}", _listed([*parts])) + ".", tag)
        for (_, text), (tag, parts) in found.items()
    ]


def _phrase(program: Program, term: Term) -> tuple[int, str, str]:
    """A tag of the site's own rules has no known meaning, whatever it is called."""
    if term.tag in program.meanings or term.tag.endswith(VALID):
        for rank, (pattern, phrase) in enumerate(_RANKED):
            if match := pattern.fullmatch(term.ending):
                return rank, phrase, "".join(match.groups(""))
    return _OTHER, "{says}", ""


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
