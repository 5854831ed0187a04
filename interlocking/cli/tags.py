"""`tags`: the inputs and outputs that a site needs, as an I/O list to fill in."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from interlocking.cli.options import SiteArgument
from interlocking.files.errors import unusable
from interlocking.files.sheets import write_csv, write_xlsx
from interlocking.principles.assemble import load_logic

_TO_FILL = ("device", "address", "invert", "antivalent", "above", "below", "scale", "readback")
HEADER = ("tag", "direction", "on means", "off means", *_TO_FILL)


def command(
    site: SiteArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A new file to write.")
    ] = None,
    form: Annotated[
        Literal["csv", "xlsx"] | None, typer.Option("--format", show_default="by the file's name, else csv")
    ] = None,
) -> None:
    """List the tags that a site needs, ready to fill in with addresses."""
    program = load_logic(site).program
    rows = [
        (tag, direction, program.says(tag, True), program.says(tag, False), *[""] * len(_TO_FILL))
        for direction, tags in (("input", program.inputs), ("output", program.outputs))
        for tag in tags
    ]
    workbook = form == "xlsx" or (form is None and output is not None and output.suffix.lower() == ".xlsx")
    if output is None:
        if workbook:
            raise typer.BadParameter("a workbook needs --output FILE", param_hint="--format")
        write_csv(sys.stdout, HEADER, rows)
    elif output.exists():
        raise unusable(output, "exists already, and may have been filled in: choose another name")
    elif workbook:
        write_xlsx(output, "I/O list", HEADER, rows)
    else:
        with output.open("x", encoding="utf-8-sig", newline="") as stream:  # Excel needs the mark
            write_csv(stream, HEADER, rows)
