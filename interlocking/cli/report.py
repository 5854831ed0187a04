"""`report`: a shift or a month, summed up from the record."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import typer

from interlocking.cli.log import ZoneOption, span_ms, time_option
from interlocking.cli.options import StateOption
from interlocking.files.errors import unusable
from interlocking.recorder.reader import open_record
from interlocking.recorder.wording import parse_month_ms
from interlocking.report.figures import Report
from interlocking.report.gather import gather
from interlocking.report.page import as_html
from interlocking.report.sheet import as_csv
from interlocking.report.tables import as_text

_WRITERS: dict[str, Callable[[Report], str]] = {"text": as_text, "html": as_html, "csv": as_csv}
_BY_ENDING = {".html": "html", ".htm": "html", ".csv": "csv", ".txt": "text"}


def command(
    state: StateOption,
    since: Annotated[str | None, time_option("--since", "From")] = None,
    until: Annotated[str | None, time_option("--until", "Up to")] = None,
    month: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="A month of local time, or `this` or `last`.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write it here.")
    ] = None,
    form: Annotated[
        Literal["text", "html", "csv"] | None,
        typer.Option("--format", help="By default, as the name of the file ends, or else text."),
    ] = None,
    timezone: ZoneOption = None,
) -> None:
    """Sum up trams, waits, throws of points, alarms and releases over a shift or a month."""
    if month is not None and (since, until) != (None, None):
        raise typer.BadParameter("give either --month, or --since and --until")
    chosen = form or (_BY_ENDING.get(output.suffix.lower()) if output else "text")
    if chosen is None:
        raise unusable(output, "give a name that ends in .html, .csv or .txt, or give --format")
    with open_record(state, timezone) as record:
        zone = record.zone
        try:
            span = span_ms(since, until, zone) if month is None else parse_month_ms(month, zone)
        except ValueError as error:
            raise typer.BadParameter(str(error), param_hint="'--month'") from None
        report = gather(record, *span)
    data = _WRITERS[chosen](report).encode()
    if output:
        output.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
