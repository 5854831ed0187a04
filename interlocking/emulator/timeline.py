"""What led up to a finding: the world's events, and the changes of the tags that matter."""

from collections.abc import Iterable
from itertools import pairwise

from interlocking.emulator.simulation import Simulation
from interlocking.files.errors import printable

_TELLING_COILS = (".set", ".cancelled", ".started", ".stopped")
_LINES = 120


def clock_text(time_ms: int) -> str:
    minutes, rest_ms = divmod(abs(time_ms), 60_000)
    return f"{'-' if time_ms < 0 else ''}{minutes}:{rest_ms / 1000:05.2f}"


def event_line(time_ms: int, text: str) -> str:
    return f"{clock_text(time_ms):>9}  {printable(text)}"


def timeline(simulation: Simulation, zero_ms: int = 0, also: Iterable[str] = ()) -> list[str]:
    """The last events, timed from `zero_ms`. `also` names more tags to follow."""
    logic, program = simulation.logic, simulation.logic.program
    telling = (tag for tag in program.tags if tag.endswith(_TELLING_COILS))
    shown = {*program.inputs, *program.outputs, *logic.alarms, *telling, *also} & program.index.keys()
    slots = sorted(program.index[tag] for tag in shown)
    events = list(simulation.world.notes)
    for (_, before), (at_ms, after) in pairwise(simulation.history):
        changes = [f"{'+' if after[s] else '-'}{program.tags[s]}" for s in slots if before[s] != after[s]]
        if changes:
            events.append((at_ms, "    " + " ".join(changes)))
    events = sorted((event for event in events if event[0] >= zero_ms), key=lambda event: event[0])
    return [event_line(at_ms - zero_ms, text) for at_ms, text in events[-_LINES:]]
