"""`interlocking prove`."""

import gc
import json
import signal
import sys
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from interlocking.cli.options import SiteArgument, parse_duration_ms, warning_line
from interlocking.emulator.scenarios.staging import stage
from interlocking.files.document import Document, load_document
from interlocking.ladder.program import Program
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic
from interlocking.progress import doing
from interlocking.proof.claims import Claims
from interlocking.proof.neighbours import joined, prove_neighbours
from interlocking.proof.neighbours.pair import WiresFile, pair_of
from interlocking.proof.properties import claims_for
from interlocking.proof.prove import export_exact
from interlocking.proof.report import MOST_STORIES, result_json, result_lines, shortest_first
from interlocking.proof.result import Result
from interlocking.proof.site import TIME_LIMIT_S, prove_logic
from interlocking.proof.trace import save_trace

_LINGER_S = 5  # one counterexample is enough to start on
_STAGING_S = 5  # for each of those whose story is printed


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


def command(
    site: SiteArgument,
    neighbour: Annotated[
        Path | None,
        typer.Argument(metavar="NEIGHBOUR", help="A second site. Proves the track between the two instead."),
    ] = None,
    wires: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What joins the two, besides blocks of the same name.")
    ] = None,
    form: Annotated[Format, typer.Option("--format")] = Format.TEXT,
    time_limit_ms: Annotated[
        int | None,
        typer.Option(
            "--time-limit",
            metavar="TIME",
            parser=parse_duration_ms,
            help=f"Leave undecided what is not settled by then. By default {TIME_LIMIT_S}s, "
            f"or {_LINGER_S}s after a counterexample.",
        ),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Save every counterexample here. Otherwise one is saved in the current folder.",
        ),
    ] = None,
    first: Annotated[bool, typer.Option("--first", help="Stop at the first counterexample.")] = False,
    search: Annotated[
        str, typer.Option(metavar="PATTERN", help="Search for counterexamples to these only, such as 'P3 *'.")
    ] = "*",
    every: Annotated[bool, typer.Option("--all", help="List every claim, with its verdict.")] = False,
    diagnose: Annotated[
        bool, typer.Option("--diagnose", help="List what induction dropped, with the state that breaks it.")
    ] = False,
    aiger: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export the circuit that was proved, as AIGER.")
    ] = None,
    aiger_exact: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export it with timers that count milliseconds.")
    ] = None,
) -> None:
    """Prove that trams can have no accident on a site, or show how they can."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that scratch files go
    gc.set_threshold(1_000_000)  # a large circuit is millions of small objects, none of them garbage
    limit_s = TIME_LIMIT_S if time_limit_ms is None else time_limit_ms / 1000
    linger_s = _LINGER_S if time_limit_ms is None else limit_s
    if wires and not neighbour:
        raise typer.BadParameter("it needs a NEIGHBOUR", param_hint="--wires")
    logic, other = load_logic(site), load_logic(neighbour) if neighbour else None
    documents: list[Document[Any]] = [each.site.document for each in (logic, other) if each]
    documents += [load_document(wires, WiresFile)] if wires else []
    sys.stderr.writelines(f"{warning_line(each)}\n" for read in documents for each in read.warnings)
    if aiger_exact:
        export_exact(*_claimed(logic, other, wires), aiger_exact)
    prove = partial(prove_neighbours, logic, other, wires) if other else partial(prove_logic, logic)
    result = prove(
        limit_s,
        doing,
        stop_at_first=first,
        linger_s=linger_s,
        search=search,
        diagnose=diagnose,
        aiger=aiger,
    )
    saved: dict[str, Path] = {}
    name = " and ".join(each.site.spec.name for each in (logic, other) if each)
    try:
        _save(logic, other, wires, result, save, saved)
    finally:  # a folder that cannot be written must not cost the result
        if form is Format.JSON:
            print(json.dumps(result_json(name, result, saved), indent=2))
        else:
            print(*result_lines(name, result, saved, every), sep="\n")
    raise typer.Exit(0 if result.result == "proved" else 1)


def _claimed(logic: Logic, other: Logic | None, wires: Path | None) -> tuple[Program, Claims]:
    if other:
        return joined(pair_of(logic, other, wires))[:2]
    return logic.program, claims_for(logic.site, logic.program)


def _save(
    logic: Logic,
    other: Logic | None,
    wires: Path | None,
    result: Result,
    folder: Path | None,
    saved: dict[str, Path],
) -> None:
    if refuted := shortest_first(result):
        doing("acting out the counterexample")
        site_file, claimed = Path(logic.site.document.file), _claimed(logic, other, wires)
        beside = {"neighbour": Path(other.site.document.file), "wires": wires} if other else {}
        staged = {v.name: stage(logic, v, _STAGING_S) for v in refuted[:MOST_STORIES] if not other}
        for verdict in refuted if folder else [min(refuted, key=lambda v: not staged.get(v.name))]:
            scenario = staged.get(verdict.name)
            saved[verdict.name] = save_trace(folder or Path(), site_file, verdict, *claimed, beside, scenario)
