"""`interlocking ladder`: a site's rungs, to read or to take to a PLC."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from interlocking.build.unseal import logic_of
from interlocking.cli.options import SiteOrBuildArgument, warning_line
from interlocking.exchange.plcopen.located import locate
from interlocking.exchange.plcopen.project import program_plcopen
from interlocking.files.errors import InputError, unusable
from interlocking.ladder.page import program_html
from interlocking.ladder.structured_text import Located, program_st
from interlocking.ladder.text import program_text
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import load_map
from interlocking.principles.logic import Logic
from interlocking.progress import doing


class Format(StrEnum):
    TEXT = "text"
    HTML = "html"
    ST = "st"
    PLCOPEN = "plcopen"


def _located(logic: Logic, path: Path) -> Located:
    io_map, spec = load_map(path), logic.site.spec
    errors, _ = map_problems(io_map, logic.program, spec.cycle)
    if errors:
        raise InputError(*errors)
    held = {tag for gate in spec.gates.values() for tag in gate.accepts}
    located, warnings = locate(logic.program, io_map, held)
    for warning in warnings:
        print(warning_line(warning), file=sys.stderr)
    return located


def command(
    site: SiteOrBuildArgument,
    form: Annotated[
        Format,
        typer.Option(
            "--format", help="A listing, ladder diagrams, IEC 61131-3 Structured Text, or PLCopen XML."
        ),
    ] = Format.TEXT,
    io: Annotated[
        Path | None,
        typer.Option("--io", metavar="MAP", help="With --format st: locate the variables by this I/O map."),
    ] = None,
) -> None:
    """Print a site's rungs."""
    if io and form is not Format.ST:
        raise typer.BadParameter("it goes only with --format st", param_hint="--io")
    logic = logic_of(site)
    doing(f"writing {len(logic.program.rungs):,} rungs")
    spec = logic.site.spec
    if form is Format.HTML:
        text = program_html(logic.program, spec.name)
    elif form is Format.TEXT:
        text = program_text(logic.program)
    elif not logic.program.rungs:
        raise unusable(site, "the site has no rungs, and IEC 61131-3 has no empty program")
    elif form is Format.PLCOPEN:
        text = program_plcopen(logic.program, spec.name, spec.cycle)
    else:
        text = program_st(logic.program, spec.name, spec.cycle, _located(logic, io) if io else None)
    sys.stdout.buffer.write(text.encode())  # UTF-8 whatever the locale, as the page declares
    sys.stdout.flush()
