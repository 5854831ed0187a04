"""Links each signalling principle to the rungs, properties and scenarios that carry its number."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from docs.generate.sources import sites, table
from interlocking import shipped
from interlocking.emulator.scenarios.schema import ScenarioFile
from interlocking.files.document import load_document
from interlocking.principles.catalogue import CATALOGUE
from interlocking.proof.properties import claims_for
from interlocking.site.checks import CHECKS

ROOT = Path(__file__).parents[2]
_MOST_SHOWN = 4


@dataclass
class Links:
    """What the shipped sites have of one principle: coils' suffixes, properties' last words, and files."""

    rungs: dict[str, None] = field(default_factory=dict)
    properties: dict[str, None] = field(default_factory=dict)
    scenarios: list[Path] = field(default_factory=list)


@cache
def found() -> dict[str, Links]:
    links = defaultdict(Links)
    for name, logic in sites().items():
        names = {*logic.site.track.pieces, *logic.site.track.sections, *logic.site.spec.detectors}
        for rung in logic.program.rungs:
            stem, *rest = rung.coil.partition(".")[2].split("_")
            plain = all(word.islower() and word not in names for word in rest)
            if stem.islower():
                links[rung.principle].rungs["_".join([stem, *rest]) if plain else f"{stem}_*"] = None
        for claim in claims_for(logic.site, logic.program).properties:
            words = [word for word in claim.name.split()[2:] if word not in names]
            links[claim.principle].properties[" ".join(words)] = None
        for path in sorted(shipped.site_path(name).parent.glob("scenarios/*.yaml")):
            for principle in load_document(path, ScenarioFile).value.principles:
                links[principle].scenarios.append(path)
    return links


def principles() -> dict[str, dict]:
    return {key: entry for group in CATALOGUE.values() for key, entry in group.items()}


def _link(path: Path, text: str = "") -> str:
    return f"[{text or path.stem}](../{path.relative_to(ROOT).as_posix()})"


def _modules(folder: str, principle: str) -> str:
    paths = sorted((ROOT / "interlocking" / folder).glob("*.py"))
    return ", ".join(_link(path) for path in paths if re.search(f'"{principle}"', path.read_text()))


def _some(items: list[str]) -> str:
    more = f" and {len(items) - _MOST_SHOWN} more" if len(items) > _MOST_SHOWN else ""
    return ", ".join(items[:_MOST_SHOWN]) + more


def _cell(principle: str, kind: str, folder: str) -> str:
    """Its own, or those of other principles that the catalogue names. Empty if there are none."""
    entry, borrowed = principles()[principle], defaultdict(list)
    borrowed[principle] += getattr(found()[principle], kind)
    for other, _, name in (text.partition(" ") for text in entry.get(kind, ())):
        if name not in getattr(found()[other], kind):
            raise LookupError(f"{principle} names '{other} {name}', which is not among the {kind}")
        borrowed[other].append(name)
    parts = (
        f"{_modules(folder, key)}: {'' if key == principle else key + ' '}{_some([f'`{n}`' for n in names])}"
        for key, names in borrowed.items()
        if names
    )
    return "; ".join(parts)


def row(principle: str) -> tuple[str, ...]:
    entry = principles()[principle]
    procedure = ", ".join(_link(ROOT / "interlocking" / path) for path in entry.get("procedure", ()))
    return (
        principle,
        entry["says"],
        "; ".join(filter(None, (_cell(principle, "rungs", "principles"), procedure))),
        _cell(principle, "properties", "proof/properties"),
        _some([_link(path) for path in found()[principle].scenarios]),
    )


def page() -> list[str]:
    lines = [
        "# Signalling principles",
        "",
        "These are the requirements that the generated logic meets. Each has a number, such as R4, which every",
        "rung and every proved property carries. Use this page to trace a requirement to the rungs that meet it,",
        "the properties that prove it, and the scenarios that test it. A test fails if any of the three is missing.",
        "[Signalling](signalling.md) describes the behaviour in full, with its limits.",
        "",
        "| Column | Shows |",
        "| --- | --- |",
        "| Rungs | The source file, and the end of each coil's name. `cancelled` stands for coils such as "
        "`S1.cancelled`, as `ladder` prints them. |",
        "| Properties | The source file, and the last words of each property's name, as `prove --all` prints it |",
        "| Scenarios | Those of the shipped sites that name the principle |",
        "",
        "A number inside a cell means that a rung or property of that other principle does the work.",
        "",
    ]
    for title, group in CATALOGUE.items():
        lines += [
            f"## {title}",
            *table(("", "Requirement", "Rungs", "Properties", "Scenarios"), map(row, group)),
        ]
    checks = ((c.code, c.title, _link(ROOT / f"{c.find.__module__.replace('.', '/')}.py")) for c in CHECKS)
    lines += ["## Design checks", "", "[Design checks](design-checks.md) has their rules and figures."]
    return [*lines, *table(("", "Requirement", "Check"), checks)][:-1]
