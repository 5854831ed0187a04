"""Why a tag has, or had, its value: the obstacles in a controller's words, and the rungs behind them."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from interlocking.files.errors import unknown, unusable
from interlocking.ladder.explain import explain, sentence
from interlocking.ladder.scan import Scanner, State
from interlocking.recorder.obstacles import Search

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
    obstacles = (
        search.obstacles(tag) if generated and (not reason.value or tag.endswith(".available")) else []
    )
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
