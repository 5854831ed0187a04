"""`interlocking check`: validation and design checks."""

import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

from interlocking.cli.options import SiteArgument
from interlocking.files.errors import printable
from interlocking.files.salvage import Together
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import load_map
from interlocking.maps.reaction import reaction_of
from interlocking.principles.assemble import load_logic
from interlocking.progress import doing
from interlocking.site.checks import design_findings
from interlocking.site.documents import assumed_directions
from interlocking.site.remarks import guess_warnings


def command(
    site: SiteArgument,
    io: Annotated[
        Path | None, typer.Option("--io", metavar="MAP", help="Check this I/O map against it.")
    ] = None,
) -> None:
    """Validate a site and check its design."""
    gc.set_threshold(100_000)  # the rungs of a large site are many small objects, none of them garbage
    with Together() as read:
        logic, io_map = read(load_logic, site), read(load_map, io) if io else None
    spec, program = logic.site.spec, logic.program
    errors, warnings = map_problems(io_map, program, spec.cycle) if io_map else ([], [])
    warnings += (*logic.warnings, *guess_warnings(logic.site))
    if spec.unsafe:
        errors.append(logic.site.problem(f"marked unsafe on purpose: {spec.unsafe}", "unsafe"))
    reaction = reaction_of(io_map, spec.cycle) if io_map else None
    doing("checking the design")
    findings = design_findings(logic.site, logic.table, program, reaction.time_ms if reaction else 0)
    for kind, found in (("error", errors), ("warning", warnings)):
        sys.stdout.writelines(
            printable(f"{problem.place}: {kind}: {problem.cause}") + "\n" for problem in found
        )
    sys.stdout.writelines(f"{finding}\n" for finding in findings)
    sys.stdout.writelines(f"{note.place}: note: {note.cause}\n" for note in assumed_directions(logic.site))
    if reaction:
        print(printable(f"{io}: note: {reaction}"))
    if names := dict.fromkeys(finding.name for finding in findings if finding.error):
        print(f"Under `accept`, which takes a reason for each, these errors are named: {'; '.join(names)}")
    failed = len(errors) + sum(finding.error for finding in findings)
    counts = {
        "route": len(logic.table.routes),
        "rung": len(program.rungs),
        "input": len(program.inputs),
        "output": len(program.outputs),
        "error": failed,
        "warning": len(errors) + len(warnings) + sum(not finding.accepted for finding in findings) - failed,
    }
    print(f"{spec.name}: " + ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items()))
    raise typer.Exit(1 if failed else 0)
