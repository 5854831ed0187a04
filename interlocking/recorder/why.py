"""Why a tag has, or had, its value: the obstacles in a controller's words, and the rungs behind them."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from interlocking.files.errors import unknown, unusable
from interlocking.ladder.explain import explain, sentence
from interlocking.ladder.program import Program
from interlocking.ladder.scan import Scanner, State
from interlocking.ladder.tree import tags_read
from interlocking.recorder.obstacles import Search
from interlocking.recorder.phrases import Obstacle
from interlocking.recorder.remedies import remedies, routes_from, routes_over

# The coils that have obstacles, each with the value in which somebody is waiting for it to change.
_AMISS = {"failed": True} | dict.fromkeys(
    ("available", "proceed", "white", "free", "movable", "corresponds", "points_detected"), False
)
_SENT = {"set_normal": ("command_normal",), "set_reverse": ("command_reverse",)}


def meant(source: Path, scanner: Scanner, state: State, name: str) -> str:
    """The tag itself, or the coil that says if a route will set, a signal clears or a section is free.

    Points often share the name of their section. Whichever of the two has something amiss is meant.
    """
    index, search = scanner.index, Search(scanner, state.values, {})
    if name not in index and (points := _first_end(scanner.program, name)):
        amiss = {f"{points}.failed": True, f"{name}.free": False, f"{points}.movable": False}
        for tag, value in amiss.items():
            if tag in index and search.is_on(tag) == value:
                return tag
    settable = ".proceed" if search.is_on(f"{name}.set") else ".available"
    for ending in ("", settable, ".proceed", ".white", ".free", ".movable", ".failed"):
        if name + ending in index:
            return name + ending
    known = index if "." in name else {tag.partition(".")[0] for tag in index} - {name}
    raise unusable(source, unknown("tag", name, sorted(known)))


def _first_end(program: Program, name: str) -> str | None:
    """The ends of a crossover go by the name of the first."""
    lying = (rung for rung in program.rungs if rung.coil.endswith(".set_normal"))
    return next((rung.subject for rung in lying if f"{name}.normal" in tags_read(rung.expr)), None)


def obstacles_to(program: Program, search: Search, tag: str) -> list[Obstacle]:
    """A signal has those of its route that is set or called, or else those that all its routes share."""
    subject, _, suffix = tag.rpartition(".")
    if suffix in ("failed", "corresponds"):
        lie = "reverse" if search.is_on(f"{subject}.command_reverse") else "normal"
        if f"{subject}.command_{lie}" in program.index and not search.is_on(f"{subject}.command_{lie}"):
            return []  # they have had no lie since the start
        return [Obstacle(f"They should lie {lie}.", tag), *search.obstacles(f"{subject}.set_{lie}")]
    if suffix != "proceed" or not (routes := routes_from(program, subject)):
        return search.obstacles(tag)
    for state in ("set", "waiting"):
        if wanted := [route for route in routes if search.is_on(f"{route}.{state}")]:
            return search.worded([term for route in wanted for term in search.of_route(route)])
    first, *others = map(search.of_route, routes)
    shared = set(first).intersection(*others)
    idle = Obstacle(f"No route from {subject} is set or called.", tag)
    return [*search.worded([term for term in first if term in shared]), idle]


def why(scanner: Scanner, before: State, after: State, tag: str, faults: Mapping[str, str]) -> dict[str, Any]:
    """`faults` tells what is wrong with the device of an input or output."""
    program, search = scanner.program, Search(scanner, after.values, faults)

    def awaited(coil: str) -> bool:
        """A signal is explained by the route that is called or set, and points by the lie that they were sent to."""
        subject, _, suffix = coil.rpartition(".")
        signs = ("waiting", "set") if suffix == "proceed" else _SENT.get(suffix, ())
        return any(search.is_on(f"{subject}.{sign}") for sign in signs)

    reason = explain(scanner, before, after, tag, awaited)
    subject, _, suffix = tag.rpartition(".")
    # A route that could be set may still be waiting for its turn.
    unmet = tag in program.meanings and (_AMISS.get(suffix) == reason.value or suffix == "available")
    obstacles = obstacles_to(program, search, tag) if unmet else []
    queued = obstacles and reason.value and suffix == "available"
    state = f"{subject} waiting for its turn" if queued else program.says(tag, reason.value)
    named = {each.tag.partition(".")[0] for each in obstacles}
    named |= {*routes_from(program, subject), *routes_over(program, subject)}
    return {
        "type": "why",
        "tag": tag,
        "value": reason.value,
        "state": state,
        "obstacles": [obstacle._asdict() for obstacle in obstacles],
        "remedies": list(remedies(program, search.is_on, named)),
        "sentence": f"{state}: {' '.join(each.text for each in obstacles)}"
        if obstacles
        else sentence(reason, faults.get),
        "reason": asdict(reason),
    }
