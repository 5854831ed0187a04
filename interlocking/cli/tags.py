"""`tags`: the inputs and outputs that a site needs, as an I/O list to fill in or as a draft map."""

import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Literal

import typer

from interlocking.cli.options import SiteArgument
from interlocking.files.errors import printable, unusable
from interlocking.files.sheets import write_csv, write_xlsx
from interlocking.ladder.program import Program
from interlocking.maps.columns import MEANINGS
from interlocking.maps.consistency import MAX_DEVICES
from interlocking.maps.draft import FIRST_PORT, draft_map, times_for
from interlocking.maps.update import update_list, update_map
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic

Form = Literal["csv", "xlsx", "yaml"]

_TO_FILL = ("device", "address", "invert", "antivalent", "above", "below", "scale", "readback")
HEADER = ("tag", "direction", *MEANINGS, *_TO_FILL)
_FORM_OF_SUFFIX: dict[str, Form] = {".xlsx": "xlsx", ".yaml": "yaml", ".yml": "yaml"}


def _rows(program: Program) -> list[tuple[str, ...]]:
    return [
        (tag, direction, program.says(tag, True), program.says(tag, False), *[""] * len(_TO_FILL))
        for direction, tags in (("input", program.inputs), ("output", program.outputs))
        for tag in tags
    ]


def _draft(logic: Logic, patterns: Sequence[str], racks: int | None, port: int) -> str:
    program, spec = logic.program, logic.site.spec
    opcua: set[str] = set()
    for pattern in patterns:
        if not (matched := {tag for tag in program.inputs if fnmatchcase(tag, pattern)}):
            raise typer.BadParameter(f"no input matches '{printable(pattern)}'", param_hint="--opcua")
        opcua |= matched
    stale_after, watchdog = times_for(spec.cycle)
    return draft_map(
        program.inputs,
        program.outputs,
        opcua=opcua,
        racks=racks,
        first_port=port,
        stale_after=stale_after,
        watchdog=watchdog,
        title=f"The devices of {printable(spec.name)}, on loopback.",
    )


def command(
    site: SiteArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A new file to write.")
    ] = None,
    update: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add the tags that this map or list lacks.")
    ] = None,
    form: Annotated[
        Form | None,
        typer.Option(
            "--format",
            help="A list to fill in, or with yaml a draft map.",
            show_default="by the file's name, else csv",
        ),
    ] = None,
    opcua: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="In a map, read these inputs over OPC UA, such as '*.clear'."),
    ] = None,
    racks: Annotated[
        int | None,
        typer.Option(
            min=1, max=MAX_DEVICES - 1, help="How many racks a map has.", show_default="one for 64 points"
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=0xFFFF - MAX_DEVICES,
            help="The port of a map's first rack.",
            show_default=str(FIRST_PORT),
        ),
    ] = None,
) -> None:
    """List the tags that a site needs, ready to fill in, draft a map of them, or update either."""
    if update:
        if output or form or opcua or racks or port:
            raise typer.BadParameter("it takes no other option", param_hint="--update")
        bring_up = update_map if _FORM_OF_SUFFIX.get(update.suffix.lower()) == "yaml" else update_list
        notes = bring_up(update, load_logic(site).program)
        print("\n".join(map(str, notes)) or printable(f"{update}: up to date"))
        return
    form = form or _FORM_OF_SUFFIX.get(output.suffix.lower() if output else "", "csv")
    if form != "yaml" and (opcua or racks or port):
        raise typer.BadParameter("--opcua, --racks and --port are for a map: add --format yaml")
    if form == "xlsx" and output is None:
        raise typer.BadParameter("a workbook needs --output FILE", param_hint="--format")
    if output and output.exists():
        raise unusable(
            output, "exists already, and may have been filled in: choose another name, or use --update"
        )
    logic = load_logic(site)
    if form == "yaml":
        text = _draft(logic, opcua or (), racks, port or FIRST_PORT)
        (output.write_bytes if output else sys.stdout.buffer.write)(text.encode())
    elif output is None:
        write_csv(sys.stdout, HEADER, _rows(logic.program))
    elif form == "xlsx":
        write_xlsx(output, "I/O list", HEADER, _rows(logic.program))
    else:
        with output.open("x", encoding="utf-8-sig", newline="") as stream:  # Excel needs the mark
            write_csv(stream, HEADER, _rows(logic.program))
