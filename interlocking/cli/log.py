"""`log`: the record, filtered."""

import csv
import json
import sys
from collections.abc import Iterable
from functools import lru_cache
from io import TextIOWrapper
from typing import Annotated, Any, Literal

import typer

from interlocking.cli.options import StateOption
from interlocking.files.errors import printable, unknown
from interlocking.recorder.query import KINDS, Entry, Filter, entries
from interlocking.recorder.reader import LAST_ID, open_record
from interlocking.recorder.wording import parse_time_ms, utc_text

_COLUMNS = ("utc", *Entry._fields[1:])


def _time_ms(text: str) -> int:
    try:
        return parse_time_ms(text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


def time_option(name: str, meaning: str) -> Any:
    forms = "2026-03-01T06:23:28Z, 06:23:28 (UTC), or 10min (ago)"
    return typer.Option(name, metavar="TIME", parser=_time_ms, help=f"{meaning}: {forms}.")


def _kind(text: str) -> str:
    if text not in KINDS:
        raise typer.BadParameter(unknown("kind", text, KINDS))
    return text


def _text(found: Iterable[Entry]) -> None:
    for utc_ms, _, kind, tag, value, who, text in found:
        if value is not None:
            plain = f"{tag} {'on' if value else 'off'}"
            text = plain if text == plain else f"{plain}: {text}"
        sys.stdout.write(
            printable(f"{utc_text(utc_ms)}  {kind:<8}  {text}{f' [{who}]' if who else ''}") + "\n"
        )


@lru_cache(maxsize=4096)
def _cell(text: str) -> str:
    """A spreadsheet must not take it for a formula."""
    return printable(f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text)


def _csv(found: Iterable[Entry]) -> None:
    writer = csv.writer(sys.stdout)
    writer.writerow(_COLUMNS)
    writer.writerows(
        (
            utc_text(utc_ms),
            scan_ms,
            kind,
            _cell(tag),
            "" if value is None else int(value),
            _cell(who),
            _cell(text),
        )
        for utc_ms, scan_ms, kind, tag, value, who, text in found
    )


def _json(found: Iterable[Entry]) -> None:
    sys.stdout.write("[")
    for number, entry in enumerate(found):
        fields = dict(zip(_COLUMNS, (utc_text(entry.utc_ms), *entry[1:]), strict=True))
        sys.stdout.write(f"{',' if number else ''}\n{json.dumps(fields)}")
    sys.stdout.write("\n]\n")


def command(
    state: StateOption,
    since_ms: Annotated[int | None, time_option("--since", "From")] = None,
    until_ms: Annotated[int | None, time_option("--until", "Up to")] = None,
    tag: Annotated[
        list[str] | None, typer.Option(help="A tag, or a pattern such as 'S1.*'. Repeatable.")
    ] = None,
    kind: Annotated[
        list[str] | None, typer.Option(metavar="KIND", parser=_kind, help=f"{', '.join(KINDS)}. Repeatable.")
    ] = None,
    form: Annotated[Literal["text", "csv", "json"], typer.Option("--format")] = "text",
) -> None:
    """Show recorded inputs, requests, outputs, alarms and events."""
    until_ms = LAST_ID if until_ms is None else until_ms
    if (since_ms or 0) > until_ms:
        raise typer.BadParameter("--since is later than --until")
    if isinstance(sys.stdout, TextIOWrapper):
        # Under PYTHONUNBUFFERED, each line would be a system call.
        sys.stdout.reconfigure(write_through=False)
    with open_record(state) as record:
        found = entries(record, Filter(since_ms or 0, until_ms, tuple(tag or ()), tuple(kind or ())))
        {"text": _text, "csv": _csv, "json": _json}[form](found)
