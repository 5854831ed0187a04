"""`interlocking table`: the control table."""

import io
import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from interlocking.build.unseal import logic_of
from interlocking.cli.options import SiteOrBuildArgument
from interlocking.files.errors import unusable
from interlocking.files.sheets import write_csv, write_xlsx
from interlocking.principles.logic import Logic
from interlocking.progress import doing
from interlocking.site.documents import table_json, table_rows, table_text


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    XLSX = "xlsx"


def _document(logic: Logic, form: Format) -> bytes:
    site, table = logic.site, logic.table
    if form is Format.XLSX:
        book = io.BytesIO()
        write_xlsx(book, site.spec.name, *table_rows(site, table))
        return book.getvalue()
    if form is Format.CSV:
        sheet = io.StringIO(newline="")
        write_csv(sheet, *table_rows(site, table))
        # Spreadsheet programs take a file without the mark for their own code page.
        return sheet.getvalue().encode("utf-8" if sheet.getvalue().isascii() else "utf-8-sig")
    text = json.dumps(table_json(site, table), indent=2) if form is Format.JSON else table_text(site, table)
    return f"{text}\n".encode()


def command(
    site: SiteOrBuildArgument,
    form: Annotated[Format, typer.Option("--format")] = Format.TEXT,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write it here, and not to standard output."),
    ] = None,
) -> None:
    """Print a site's control table."""
    logic = logic_of(site)
    doing(f"writing {len(logic.table.routes):,} routes")
    if output is None and form is Format.XLSX and sys.stdout.isatty():
        raise unusable(site, "a workbook cannot be shown on a terminal: add --output FILE")
    if output is None:
        sys.stdout.buffer.write(_document(logic, form))
        sys.stdout.flush()
    elif output.exists() and output.samefile(site if site.is_file() else logic.site.document.file):
        raise unusable(output, "this is the site file itself")
    else:
        output.write_bytes(_document(logic, form))
