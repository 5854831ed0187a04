"""Each principle, traced to this site's rungs, claims and scenarios."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable
from pathlib import Path
from typing import NamedTuple

from interlocking.emulator.scenarios.run import is_counterexample, load_scenario, run_scenario, site_of
from interlocking.exchange.pack.parts import Cell, Chapter, Link, Table
from interlocking.exchange.pack.proof import Proof
from interlocking.ladder.page import rung_homes
from interlocking.principles.catalogue import CATALOGUE
from interlocking.principles.logic import Logic

LADDER = "ladder"


class Scenario(NamedTuple):
    file: str
    name: str
    principles: list[str]
    result: str
    cause: str = ""


def scenarios(logic: Logic, run: bool, progress: Callable[[str], None] = lambda _: None) -> list[Scenario]:
    """Those in the folder `scenarios` beside the site file that are of this site."""
    site, found = Path(logic.site.document.file), list[Scenario]()
    for path in sorted(site.parent.glob("scenarios/**/*.y*ml")):
        if path.suffix not in (".yaml", ".yml") or path.name == "site.yaml" or is_counterexample(path):
            continue
        document = load_scenario(path)
        if (document.value.site or site.name == "site.yaml") and site_of(document).samefile(site):
            progress(f"scenario {len(found) + 1}: {path.name}")
            lines = run_scenario(path, logic).lines if run else []
            result, cause = ("FAILED", lines[0].removeprefix(f"{path.parent}/")) if lines else ("passed", "")
            spec = document.value
            found.append(Scenario(path.name, spec.name, spec.principles, result if run else "not run", cause))
    return found


def _borrowed(key: str, names: Iterable[str], present: Container[str]) -> list[str]:
    """The catalogue names rungs and claims of other principles that do this one's work."""
    others = dict.fromkeys(name.split()[0] for name in names)
    return [f"see {other}" for other in others if other != key and other in present]


def trace(logic: Logic, proof: Proof | None, played: list[Scenario]) -> Chapter:
    program, homes, rungs = logic.program, rung_homes(logic.program), defaultdict[str, list[Link]](list)
    for number, rung in enumerate(program.rungs, 1):
        rungs[rung.principle].append(
            Link(str(number), f"{LADDER}/{homes[rung.coil]}#t{program.index[rung.coil]}")
        )
    claims = Counter((claim.principle, claim.result) for claim in (proof.properties if proof else ()))
    rows: list[list[Cell]] = []
    for key, entry in (each for group in CATALOGUE.values() for each in group.items()):
        others = _borrowed(key, entry.get("rungs", ()), {each for each in rungs if rungs[each]})
        tally = [f"{count} {result}" for (principle, result), count in claims.items() if principle == key]
        tally += _borrowed(key, entry.get("properties", ()), {principle for principle, _ in claims})
        shown = [f"{each.file} ({each.result})" for each in played if key in each.principles]
        rows.append([key, entry["says"], [*rungs[key], *others] or "none", tally or "none", shown or "none"])
    if rungs[""]:
        rows.append(["Rules", "The site's own rungs, which carry no principle.", rungs[""], "", ""])
    listed: list[list[Cell]] = [
        [s.file, s.name, s.principles, f"{s.result} {s.cause}".strip()] for s in played
    ]
    note = (
        f"Rungs are given by number, and drawn in the folder {LADDER}. Only this site's own scenarios are listed, so"
        " `none` beside a principle that has rungs is a gap in the site's evidence."
    )
    tables = [
        Table(
            "Principles", ("No.", "Requirement", "Rungs", "Claims", "Scenarios"), rows, style="inline trace"
        ),
        Table("Scenarios", ("File", "Shows", "Principles", "On the emulator"), listed, style="inline"),
    ]
    return Chapter("Principles traced", [note], tables)
