"""Finds scenario files and runs them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from interlocking.emulator.scenarios.names import ScenarioSalvage
from interlocking.emulator.scenarios.play import Play
from interlocking.emulator.scenarios.schema import ScenarioFile
from interlocking.files.document import Document, load_document, parse_document
from interlocking.files.errors import InputError, Problem, unusable
from interlocking.files.text import read_text
from interlocking.principles.assemble import parse_logic
from interlocking.principles.logic import Logic

_STEPS = re.compile(r"""^["']?steps["']?\s*:""", re.MULTILINE)
_SCANS = re.compile(r"""^["']?scans["']?\s*:""", re.MULTILINE)


@dataclass(frozen=True)
class Outcome:
    path: Path
    name: str
    passed: bool
    lines: list[str]  # of a failure: its cause, then the timeline
    warnings: tuple[Problem, ...] = ()


def find_scenarios(paths: Iterable[Path]) -> list[Path]:
    """A file stands for itself. A folder stands for the YAML files below it that are scenarios."""
    found: list[Path] = []
    for path in paths:
        files = (
            [file for file in sorted(path.rglob("*.y*ml")) if _is_scenario(file)] if path.is_dir() else [path]
        )
        if not files:
            raise unusable(path, "there are no scenarios in this folder")
        found += files
    return list(dict.fromkeys(found))


def _is_scenario(file: Path) -> bool:
    if file.suffix not in (".yaml", ".yml") or file.name == "site.yaml":
        return False
    if file.absolute().parent.name == "scenarios":
        return True
    text = read_text(file)
    return bool(_STEPS.search(text) or _SCANS.search(text))


def load_scenario(path: Path) -> Document[ScenarioFile]:
    return parse_document(read_text(path), str(path), ScenarioFile)


def is_counterexample(path: Path) -> bool:
    return bool(_SCANS.search(read_text(path)))


def site_of(document: Document[ScenarioFile]) -> Path:
    folder, stated = Path(document.file).parent, document.value.site
    path = folder / (stated or "../site.yaml")
    path = path / "site.yaml" if path.is_dir() else path
    if not path.exists():
        advice = "" if stated else ": name it with `site`"
        raise InputError(Problem(document.place("site"), f"there is no site at {path}{advice}"))
    return path


@lru_cache(maxsize=4)
def _logic(text: str, file: str) -> Logic:
    return parse_logic(text, file)


def run_scenario(path: Path | str, logic: Logic | None = None) -> Outcome:
    """Runs a scenario on its site's logic, or on the one given. A saved counterexample uses its site's."""
    path = Path(path)
    if is_counterexample(path):
        from interlocking.proof.trace import TraceFile, run_trace

        passed, lines = run_trace(path)
        return Outcome(path, path.stem, passed, list(lines), load_document(path, TraceFile).warnings)

    def prepared(document: Document[ScenarioFile]) -> Play:
        return Play(document, logic or _logic(read_text(site := site_of(document)), str(site)))

    play = ScenarioSalvage(read_text(path), str(path)).read(prepared)
    document, lines = play.document, play.failure()
    return Outcome(path, document.value.name, not lines, lines, document.warnings)
