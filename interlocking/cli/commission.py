"""`commission`: the wire-by-wire test of a site's racks."""

import asyncio
import logging
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated

import structlog
import typer

from interlocking.cli.options import MapOption, SiteArgument, parse_duration_ms
from interlocking.commissioning.plan import Point, map_fingerprint, plan
from interlocking.commissioning.racks import LONGEST_ON_S
from interlocking.commissioning.session import Session
from interlocking.commissioning.sheet import Sheet
from interlocking.commissioning.terminal import Terminal
from interlocking.files.errors import InputError, unknown, unusable
from interlocking.files.salvage import Together
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import load_map
from interlocking.principles.assemble import load_logic
from interlocking.progress import finished

HOLD_MS = 10_000


def _chosen(sheet: Sheet, patterns: list[str]) -> list[Point]:
    if not patterns:
        return [point for point in sheet.points if sheet.result(point) != "passed"]
    names = [point.name for point in sheet.points]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise unusable("--only", unknown("point", pattern, names))
    named = {point for point in sheet.points if any(fnmatchcase(point.name, each) for each in patterns)}
    racks = {point.device for point in named if point.kind == "output"}
    needed = {p for p in _chosen(sheet, []) if p.kind == "watchdog" and p.device in racks}
    return [point for point in sheet.points if point in named or point in needed]


def command(
    site: SiteArgument,
    io: MapOption,
    path: Annotated[
        Path,
        typer.Option("--sheet", metavar="FILE", help="The test sheet to write or resume: .csv or .xlsx."),
    ] = Path("wiring-test.csv"),
    tester: Annotated[str, typer.Option(metavar="NAME", help="Your name.", show_default="asked for")] = "",
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Test these points, such as 'P1.*', even if they have passed."),
    ] = None,
    hold_ms: Annotated[
        int | None,
        typer.Option(
            "--hold",
            metavar="TIME",
            parser=parse_duration_ms,
            help="How long an output stays on without a word from you.",
            show_default="10s",
        ),
    ] = None,
) -> None:
    """Test the wiring point by point, and write a test sheet. Nothing is interlocked meanwhile."""
    hold_s = (HOLD_MS if hold_ms is None else hold_ms) / 1000
    if not 1 <= hold_s <= LONGEST_ON_S:
        raise typer.BadParameter(f"give a time from 1s to {LONGEST_ON_S}s", param_hint="--hold")
    with Together() as read:
        logic, io_map = read(load_logic, site), read(load_map, io)
    spec, says = logic.site.spec, logic.program.says
    errors, warnings = map_problems(io_map, logic.program, spec.cycle)
    if errors:
        raise InputError(*errors)
    sheet = Sheet(path, spec.name, map_fingerprint(io_map), plan(io_map, says))
    points = _chosen(sheet, only or [])
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    finished()
    terminal = Terminal()
    terminal.catch_signals()
    for line in (*map(str, warnings), f"{spec.name}, map {sheet.fingerprint}", f"So far {sheet.summary}."):
        terminal.say(line)
    if outdated := [point.name for point in sheet.outdated]:
        terminal.say(f"The map has changed, so these must be tested again: {', '.join(outdated)}")
    all_off = True
    if points:
        session = Session(io_map, spec.cycle, says, sheet, terminal, tester.strip(), hold_s)
        all_off = asyncio.run(session.run(points))
    if sheet.progress_path.exists():
        sheet.save()
        terminal.say(f"The test sheet is {path}.")
    for point in sheet.points:
        if (attempt := sheet.standing(point)) and attempt.result == "failed":
            terminal.say(f"{point.kind} {point.name}: {attempt.finding}")
    terminal.say(
        f"{sheet.summary}." + ("" if sheet.passed else " The next run takes up what has not passed.")
    )
    raise typer.Exit(0 if sheet.passed and all_off else 1)
