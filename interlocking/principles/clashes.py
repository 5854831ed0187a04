"""What a site file can do to spoil the templates' rungs, told in terms of that file."""

from collections import Counter
from collections.abc import Iterator

from interlocking.files.document import Keys
from interlocking.files.durations import duration_text
from interlocking.files.errors import Problem
from interlocking.files.wording import Fault
from interlocking.ladder.blocks import blocks_in
from interlocking.ladder.limits import MAX_TIME_MS
from interlocking.ladder.program import OFF, VALID
from interlocking.ladder.tree import TIMERS
from interlocking.principles.sheet import Sheet
from interlocking.site.blame import names_of, oddest_figure


def clashes(sheet: Sheet) -> list[Problem]:
    return [*_shared_tags(sheet), *_declared_again(sheet), *_long_timers(sheet)]


def _shared_tags(sheet: Sheet) -> Iterator[Problem]:
    """A tag is made of names, so two things that have different names may still come to the same tag."""
    made = Counter([*sheet.inputs, *sheet.commands, *(rung.coil for _, rung in sheet.rungs)])
    shared = [tag for tag, count in made.items() if count > 1]
    names, blamed = names_of(sheet.site) if shared else [], dict[Keys, str]()
    for tag in shared:
        subject, _, suffix = tag.partition(".")
        owners = [(name, keys) for name, keys in names if name == subject]
        parts = [(name, keys) for name, keys in names if f"_{name}_" in f"_{suffix}_"]
        if len({keys[0] for _, keys in owners}) < 2 and parts:
            owners = sorted(parts, key=lambda part: len(part[0]))
        name, keys = owners[-1] if owners else (subject, ("name",))
        blamed.setdefault(
            keys, f"with the name '{name}', two things would have the tag {tag}: choose another"
        )
    return (sheet.site.problem(cause, *keys) for keys, cause in blamed.items())


def _declared_again(sheet: Sheet) -> Iterator[Problem]:
    site, spec = sheet.site, sheet.site.spec
    declared: list[tuple[str, str, Keys]] = [
        (tag, "an input", ("inputs", n)) for n, tag in enumerate(spec.inputs)
    ]
    for name, gate in spec.gates.items():
        declared += ((tag, "a request", ("gates", name, "accepts", n)) for n, tag in enumerate(gate.accepts))
    if not declared and not spec.outputs:
        return
    taken = {rung.coil: f"a tag of {rung.subject}" for _, rung in sheet.rungs}
    taken |= dict.fromkeys(sheet.inputs, "an input") | dict.fromkeys(sheet.commands, "a request")
    taken |= {tag + VALID: f"the validity of {tag}" for tag in (*sheet.inputs, *spec.inputs)}
    for tag in (*sheet.outputs, *spec.outputs):
        taken |= dict.fromkeys((tag + VALID, tag + OFF), f"what the field reports of {tag}")
    for tag, role, keys in declared:
        if tag in taken:
            yield site.problem(f"'{tag}' is already {taken[tag]}: choose another name", *keys)
        taken.setdefault(tag, f"{role}, on line {site.document.place(*keys).line}")
    from_outside = {*sheet.inputs, *sheet.commands, *(tag for tag, _, _ in declared)}
    for index, tag in enumerate(spec.outputs):
        if tag in from_outside:
            yield site.problem(f"'{tag}' is {taken[tag]}, so it cannot be an output", "outputs", index)
        if tag in sheet.outputs:
            yield site.problem(f"'{tag}' is already an output: take it out of `outputs`", "outputs", index)


def _long_timers(sheet: Sheet) -> Iterator[Problem]:
    for _, rung in sheet.rungs:
        if any(block.kind in TIMERS and block.preset > MAX_TIME_MS for block in blocks_in(rung.expr)):
            cause = (
                f"with this value a timer would run for longer than the limit of {duration_text(MAX_TIME_MS)}"
            )
            keys = oddest_figure(sheet.site)
            yield sheet.site.problem(str(Fault(keys, cause)), *keys)
            return
