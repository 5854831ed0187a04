"""Gathers everything that a pack says of a site."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from interlocking.drawing.paper import drawing_svg
from interlocking.exchange.pack.checks import Result, run_checks
from interlocking.exchange.pack.control import conflicts, control_tables
from interlocking.exchange.pack.parts import Chapter, Table
from interlocking.exchange.pack.proof import Proof, proof_chapter, verdict
from interlocking.exchange.pack.schedules import gate_schedule, io_schedule
from interlocking.exchange.pack.sheets import sheets, tally
from interlocking.exchange.pack.trace import Scenario, trace
from interlocking.exchange.pack.working import workings
from interlocking.files.errors import Place, Problem
from interlocking.files.raw import read_bytes
from interlocking.gate.gatemap import GateMap
from interlocking.ladder.store import fingerprint
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import IoMap
from interlocking.maps.reaction import reaction_of
from interlocking.principles.logic import Logic
from interlocking.site.checks import CHECKS, Finding, design_findings
from interlocking.site.documents import assumed_directions
from interlocking.site.remarks import credit, guess_warnings, guesses


@dataclass(frozen=True)
class Sources:
    logic: Logic
    io_map: IoMap | None = None
    gate_maps: Sequence[GateMap] = ()
    proof: Proof | None = None
    proof_file: Path | None = None
    scenarios: Sequence[Scenario] = ()
    run: bool = True  # the checks, against the emulator


@dataclass(frozen=True)
class Pack:
    logic: Logic
    fingerprint: str
    summary: dict[str, str]
    drawing: str
    chapters: list[Chapter]
    faulty: bool  # it records an error, a failure, or a proof that did not succeed

    @property
    def name(self) -> str:
        return self.logic.site.spec.name


def _at(place: Place) -> str:
    """The folder is left out, since the pack goes to other people."""
    return str(place).replace(place.file, Path(place.file).name, 1)


def _findings(sources: Sources, findings: Sequence[Finding]) -> tuple[Chapter, Counter[str]]:
    logic, site = sources.logic, sources.logic.site
    errors, warnings = list[Problem](), list[Problem]()
    if sources.io_map:
        errors, warnings = map_problems(sources.io_map, logic.program, site.spec.cycle)
    for gate_map in sources.gate_maps:
        warnings += (*gate_map.warnings(), *gate_map.cycle_warnings(site.spec.cycle))
    if site.spec.unsafe:
        errors.append(site.problem(f"marked unsafe on purpose: {site.spec.unsafe}", "unsafe"))
    rows = [
        ["error" if f.error else "warning", f.code, _at(f.place), f.text] for f in findings if not f.accepted
    ]
    for kind, problems in (
        ("error", errors),
        ("warning", [*warnings, *logic.warnings, *guess_warnings(site)]),
        ("note", assumed_directions(site)),
    ):
        rows += [[kind, "", _at(problem.place), problem.cause] for problem in problems]
    rows.sort(key=lambda row: row[0] != "error")
    accepted = [[f.name, _at(f.place), f.text, f.accepted] for f in findings if f.accepted]
    found = Counter(finding.code for finding in findings)
    made = [
        [
            c.code,
            c.title,
            str(found[c.code]) if c.code in site.rulebook.design_checks else "not in this rulebook",
        ]
        for c in CHECKS
    ]
    tables = [
        Table("Findings", ("Kind", "Check", "Place", "Finding"), rows),
        Table("Accepted findings", ("Name", "Place", "Finding", "The site's reason"), accepted),
        Table("Design checks", ("Check", "Requirement", "Findings"), made),
    ]
    if unsettled := guesses(site):
        lines = site.document.text.split("\n")
        marked = [[_at(each.place), each.cause, lines[each.place.line - 1].strip()] for each in unsettled]
        marked = [[at, why, "" if line.startswith("#") else line] for at, why, line in marked]
        note = "The site file still marks these as guesses. The checks and the proof take each as true."
        tables.insert(1, Table("Unsettled guesses", ("Place", "Guess", "The line"), marked, note))
    return Chapter("Design findings", [], tables), Counter(
        [row[0] for row in rows] + ["accepted"] * len(accepted)
    )


def gather(sources: Sources) -> Pack:
    logic, site, proof = sources.logic, sources.logic.site, sources.proof
    reaction = reaction_of(sources.io_map, site.spec.cycle) if sources.io_map else None
    findings = design_findings(site, logic.table, logic.program, reaction.time_ms if reaction else 0)
    found, kinds = _findings(sources, findings)
    checks, played = run_checks(logic, sources.run), Counter(each.result for each in sources.scenarios)
    file, stamp = Path(site.document.file), fingerprint(logic.program)
    source, unsettled = credit(site), len(guesses(site))
    summary = {
        "Site": site.spec.name,
        "Logic fingerprint": stamp,
        "Site file": f"{file.name}, SHA-256 {sha256(read_bytes(file)).hexdigest()}",
        **({"Source": source} if source else {}),
        "Made by": f"interlocking {version('interlocking')}, under the rulebook {site.rulebook.name}",
        "Size": f"Routes: {len(logic.table.routes)}. Rungs: {len(logic.program.rungs)}.",
        "Design findings": f"Errors: {kinds['error']}. Warnings: {kinds['warning']}. Accepted: {kinds['accepted']}.",
        **(
            {"Guesses": f"Not settled: {unsettled}. They are listed with the design findings."}
            if unsettled
            else {}
        ),
        "Proof": verdict(proof),
        "Test sheets": tally(checks),
        "Scenarios": ", ".join(f"{count} {result}" for result, count in played.items())
        or "The site has none.",
        "Standing": "This pack is generated evidence for people to check. It is not a safety certificate.",
    }
    chapters = [
        control_tables(logic, checks),
        conflicts(logic),
        workings(logic, reaction),
        found,
        proof_chapter(proof, sources.proof_file),
        trace(logic, proof, list(sources.scenarios)),
        io_schedule(logic, sources.io_map),
        gate_schedule(logic, sources.gate_maps),
        sheets(checks),
    ]
    failed = kinds["error"] or played["FAILED"] or any(check.result is Result.FAILED for check in checks)
    faulty = bool(failed or (proof and proof.result != "proved"))
    drawing = drawing_svg(site, logic.table, logic.program, findings) if site.track.pieces else ""
    return Pack(logic, stamp, summary, drawing, chapters, faulty)
