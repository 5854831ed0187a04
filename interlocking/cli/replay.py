"""`replay`: checks the record, and tries other logic on it."""

from pathlib import Path
from typing import Annotated

import typer

from interlocking.build.unseal import logic_of
from interlocking.cli.options import StateOption
from interlocking.files.errors import printable
from interlocking.ladder.scan import Scanner
from interlocking.progress import doing
from interlocking.recorder.compare import differences
from interlocking.recorder.reader import Record, open_record
from interlocking.recorder.replay import replay
from interlocking.recorder.wording import utc_text

_SHOWN = 100


def _compare(record: Record, other: Scanner, site: Path) -> int:
    digests = {digest for _, digest in record.checkpoints()}
    recorded = {tag for digest in digests for tag in record.setup(digest).program.image}
    if absent := [tag for tag in other.program.inputs if tag not in recorded]:
        print(printable(f"not in the record, so taken as invalid: {', '.join(absent)}"))
    count = 0
    doing(f"trying {site} on the record")
    for count, (utc_ms, output, was) in enumerate(differences(record, other), 1):
        if count <= _SHOWN:
            states = ("on", "off") if was else ("off", "on")
            print(printable(f"{utc_text(utc_ms)}  {output} was {states[0]}, and would have been {states[1]}"))
            doing(f"trying {site} on the record")
    shown = f"; the first {_SHOWN} are shown" if count > _SHOWN else ""
    print(printable(f"{site}: {count or 'no'} differences in the outputs{shown}"))
    return count


def command(
    state: StateOption,
    site: Annotated[
        Path | None,
        typer.Argument(metavar="[SITE]", help="Show where this site's outputs would have differed."),
    ] = None,
) -> None:
    """Run the recorded inputs through the recorded logic, and check the record's chain."""
    other = Scanner(logic_of(site).program) if site else None
    with open_record(state) as record:
        report = replay(record, doing)
        marked = (*(f"gap at {gap}" for gap in report.gaps), *(f"step at {step}" for step in report.steps))
        for line in (*marked, *report.findings[:_SHOWN]):
            print(printable(line))
        print(f"{report.rows} rows, {report.scans} stored scans, {report.running_ms / 1000:.1f} s of running")
        if report.findings:
            print(f"the record is NOT sound; findings: {len(report.findings)}")
            raise typer.Exit(1)
        verdict = "the chain is whole and every value replays"
        if report.gaps:
            verdict = f"rows were LOST; gaps: {len(report.gaps)}; every value that was kept replays"
        elif report.steps:
            verdict = "every value replays, but the clock stepped, so the UTC times do not run evenly"
        print(f"{verdict}; last hash {report.last_hash}")
        if (site and other and _compare(record, other, site)) or report.gaps:
            raise typer.Exit(1)
