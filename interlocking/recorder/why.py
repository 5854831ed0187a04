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

# The coils that somebody is waiting for while they are false.
_AWAITED = ("available", "proceed", "white", "free", "movable", "points_detected")
_SENT = {"set_normal": ("command_normal",), "set_reverse": ("command_reverse",)}


def meant(source: Path, scanner: Scanner, state: State, name: str) -> str:
    """The tag itself, or the coil that says if a route will set, a signal clears or a section is free."""
    index = scanner.index
    is_set = f"{name}.set" in index and state.values[index[f"{name}.set"]]
    for ending in ("", ".proceed" if is_set else ".available", ".proceed", ".white", ".free", ".movable"):
        if name + ending in index:
            return name + ending
    raise unusable(source, unknown("tag", name, index))


def obstacles_to(program: Program, search: Search, tag: str) -> list[Obstacle]:
    """A signal has those of its route that is set or called, or else those that all its routes share."""
    signal, _, suffix = tag.rpartition(".")
    # A signal's cancellation ends when one of its routes is granted, so that rung names them all.
    rung = program.rung_of(f"{signal}.cancelled") if suffix == "proceed" else None
    read = [] if rung is None else tags_read(rung)
    if not (routes := [each.removesuffix(".granted") for each in read if each.endswith(".granted")]):
        return search.obstacles(tag)
    for state in ("set", "waiting"):
        if wanted := [route for route in routes if search.is_on(f"{route}.{state}")]:
            return search.worded([term for route in wanted for term in search.of_route(route)])
    first, *others = map(search.of_route, routes)
    shared = set(first).intersection(*others)
    idle = Obstacle(f"No route from {signal} is set or called.", tag)
    return [*search.worded([term for term in first if term in shared]), idle]


def why(scanner: Scanner, before: State, after: State, tag: str, faults: Mapping[str, str]) -> dict[str, Any]:
    """`faults` tells what is wrong with the device of an input or output."""
    search = Search(scanner, after.values, faults)

    def awaited(coil: str) -> bool:
        """A signal is explained by the route that is called or set, and points by the lie that they were sent to."""
        subject, _, suffix = coil.rpartition(".")
        signs = ("waiting", "set") if suffix == "proceed" else _SENT.get(suffix, ())
        return any(search.is_on(f"{subject}.{sign}") for sign in signs)

    reason = explain(scanner, before, after, tag, awaited)
    generated = tag in scanner.program.meanings and tag.rpartition(".")[2] in _AWAITED
    # A route that could be set may still be waiting for its turn.
    unmet = generated and (not reason.value or tag.endswith(".available"))
    obstacles = obstacles_to(scanner.program, search, tag) if unmet else []
    state = scanner.program.says(tag, reason.value)
    return {
        "type": "why",
        "tag": tag,
        "value": reason.value,
        "state": state,
        "obstacles": [obstacle._asdict() for obstacle in obstacles],
        "sentence": f"{state}: {' '.join(each.text for each in obstacles)}"
        if obstacles
        else sentence(reason, faults.get),
        "reason": asdict(reason),
    }
