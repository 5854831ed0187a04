"""The inputs, outputs, commands and alarms of each kind of equipment, as the shipped sites have them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from docs.generate.sources import sites, table
from interlocking.principles.logic import Logic
from interlocking.runtime import own_alarms

Rows = Callable[[Logic], Iterable[tuple[str, tuple[str, ...]]]]  # each tag, with the rest of its row
_VARYING = re.compile(r"(call|letter|select|missed_by|doubtful|clear)_(?!received$|in$|on$)(.+)")


def _kinds(logic: Logic) -> dict[str, Iterable[str]]:
    track, spec = logic.site.track, logic.site.spec
    return {
        "Sections": track.sections,
        "Points": track.points,
        "Signals": spec.signals,
        "Routes": logic.table.routes,
        "Detectors": spec.detectors,
        "Single lines": spec.single_lines,
        "Crossings": spec.crossings,
        "Street junctions": [
            *spec.streets,
            *(t for street in spec.streets.values() for t in street.t_lights),
        ],
        "Ground frames": spec.ground_frames,
        "Blocks": spec.blocks,
        "Boundary pieces": [name for name in track.pieces if any(map(track.is_boundary, track.ends(name)))],
        "The whole site": ["site", "mode", "movement"],
    }


def _by_kind(rows: Rows) -> dict[str, dict[str, tuple[str, ...]]]:
    """Points and their section may share a name, so a tag goes to the kinds that some bearer of it has alone."""
    bearers = defaultdict(list)
    for logic in sites().values():
        kinds = _kinds(logic)
        for tag, row in rows(logic):
            subject, _, suffix = tag.partition(".")
            has = [kind for kind, names in kinds.items() if subject in names]
            if match := _VARYING.fullmatch(suffix):
                suffix, row = f"{match[1]}_X", tuple(re.sub(rf"\b{match[2]}\b", "X", cell) for cell in row)
            key = (f"{subject if has == ['The whole site'] else 'NAME'}.{suffix}", row)
            bearers[key] += [has] if has else []
    grouped: dict[str, dict[str, tuple[str, ...]]] = {kind: {} for kind in kinds}
    for (tag, row), found in bearers.items():
        common = [kind for kind in kinds if found and all(kind in has for has in found)]
        alone = [has[0] for has in found if len(has) == 1]
        for kind in common[-1:] or [*alone, *(has[-1] for has in found if {*has}.isdisjoint(alone))]:
            grouped[kind].setdefault(tag, row)
    return {kind: tags for kind, tags in grouped.items() if tags}


def _tables(rows: Rows, *titles: str) -> list[str]:
    lines = []
    for kind, tags in _by_kind(rows).items():
        lines += [f"## {kind}", *table(titles, ((f"`{tag}`", *row) for tag, row in tags.items()))]
    return lines


def _meaning(logic: Logic, tag: str) -> str:
    return logic.program.says(tag, True).removeprefix(tag.partition(".")[0] + " ")


def _tags(logic: Logic) -> Iterable[tuple[str, tuple[str, ...]]]:
    for way, tags in (("input", logic.program.inputs), ("output", logic.program.outputs)):
        yield from ((tag, (way, _meaning(logic, tag))) for tag in tags)
    yield from ((tag, ("command", command.label)) for tag, command in logic.commands.items())


def _alarms(logic: Logic) -> Iterable[tuple[str, tuple[str, ...]]]:
    return (
        (tag, (alarm.priority, _meaning(logic, tag), alarm.advice)) for tag, alarm in logic.alarms.items()
    )


def tags_page() -> list[str]:
    head = """# Tags

A tag is a piece of equipment's name, a dot and a suffix. These are the inputs and outputs that a
[map](io-maps.md) wires up, and the commands that an operator gives. `X` stands for a code, letter, mode or other
name. `interlocking tags SITE` lists those that one site needs, and `interlocking ladder SITE` shows every coil.
"""
    return [head, *_tables(_tags, "Tag", "Is", "When true")][:-1]


def alarms_page() -> list[str]:
    head = Path(__file__).with_name("alarms.txt").read_text()
    listed = (value for value in vars(own_alarms).values() if isinstance(value, own_alarms.OwnAlarm))
    own = ((f"`{alarm.name}`", alarm.priority, alarm.meaning, alarm.advice) for alarm in listed)
    titles = ("Alarm", "Priority", "Meaning", "What to do")
    return [head, *_tables(_alarms, *titles), "## The runtime", *table(titles, own)][:-1]
