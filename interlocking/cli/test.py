"""`interlocking test`"""

from pathlib import Path
from typing import Annotated

import typer

from interlocking.cli.options import parse_duration_ms, warning_line
from interlocking.emulator.random_run import run_random
from interlocking.emulator.scenarios.junit import junit_xml
from interlocking.emulator.scenarios.run import Outcome, find_scenarios, run_scenario
from interlocking.emulator.timeline import clock_text
from interlocking.files.durations import duration_text
from interlocking.files.errors import InputError, printable, unusable
from interlocking.principles.assemble import load_logic
from interlocking.progress import doing

_HOUR_MS = 3_600_000


def command(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="PATH...", help="Scenarios, or folders of them.")
    ] = None,
    random: Annotated[
        Path | None, typer.Option(metavar="SITE", help="Run random traffic on this site.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same random run.")] = 1,
    duration_ms: Annotated[
        int | None,
        typer.Option(
            "--for",
            metavar="TIME",
            parser=parse_duration_ms,
            help="How much random traffic to run.",
            show_default="1h",
        ),
    ] = None,
    faults: Annotated[bool, typer.Option(help="Give a random run single faults.")] = True,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML.")] = None,
) -> None:
    """Run scenarios, or an hour of random traffic, in virtual time."""
    if not paths and random is None:
        raise typer.BadParameter("give scenarios, or --random SITE")
    if duration_ms is not None and (random is None or duration_ms == 0):
        raise typer.BadParameter("--for is the length of a --random run, and must be more than 0s")
    outcomes: list[Outcome] = []
    refused: list[Outcome] = []
    found = find_scenarios(paths or ())
    for number, path in enumerate(found, 1):
        doing(f"scenario {number} of {len(found)}: {path}")
        try:
            outcomes.append(_shown(run_scenario(path)))
        except InputError as error:
            typer.echo(error, err=True)
            refused.append(Outcome(path, path.stem, False, [str(problem) for problem in error.problems]))
    if random is not None:
        outcomes.append(_shown(_random_outcome(random, seed, duration_ms or _HOUR_MS, faults)))
    failed = sum(not outcome.passed for outcome in outcomes)
    print(
        f"{len(outcomes) - failed} passed, {failed} failed"
        + (f", {len(refused)} unusable" if refused else "")
    )
    if junit:
        junit.write_bytes(junit_xml(outcomes, refused))
    raise typer.Exit(2 if refused else 1 if failed else 0)


def _random_outcome(site: Path, seed: int, duration_ms: int, faults: bool) -> Outcome:
    def tell(now_ms: int) -> None:
        doing(f"random traffic: {now_ms / duration_ms:.0%} of {duration_text(duration_ms)}")

    doing("reading the site")
    report = run_random(load_logic(site), seed, duration_ms, faults, tell)
    if not report.trams:
        raise unusable(
            site, "no tram can run here: no boundary leads onto the track, and no signal has a berth"
        )
    name = (
        f"seed {seed}, {clock_text(report.simulated_ms)} of random traffic: {report.trams} trams, "
        f"{report.through} journeys, {report.faults.total()} faults, {len(report.accidents)} accidents, "
        f"{len(report.stranded)} stranded"
        + (f", {report.turned_back} turned back" if report.turned_back else "")
    )
    return Outcome(site, name, not report.findings, report.findings + report.lines)


def _shown(outcome: Outcome) -> Outcome:
    for warning in outcome.warnings:
        typer.echo(warning_line(warning), err=True)
    print(printable(f"{'pass' if outcome.passed else 'FAIL'}  {outcome.path}: {outcome.name}"))
    for line in () if outcome.passed else outcome.lines:
        print(f"  {printable(line)}")
    return outcome
