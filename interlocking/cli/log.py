"""`log`: the record, filtered."""

import csv
import json
import re
import sys
from collections.abc import Iterable
from datetime import tzinfo
from functools import lru_cache
from io import TextIOWrapper
from typing import Annotated, Any, Literal

import typer

from interlocking.cli.options import StateOption
from interlocking.files.errors import printable, unknown
from interlocking.files.zones import zone
from interlocking.recorder.query import KINDS, Entry, Filter, entries
from interlocking.recorder.reader import LAST_ID, open_record
from interlocking.recorder.wording import is_utc, parse_time_ms, time_text, utc_text

_COLUMNS = ("utc", *Entry._fields[1:])


def _zone(name: str) -> tzinfo:
    try:
        return zone(name)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


ZoneOption = Annotated[
    tzinfo | None,
    typer.Option(
        "--timezone",
        metavar="NAME",
        parser=_zone,
        help="Such as Europe/London or UTC. The site's by default.",
    ),
]


def time_option(name: str, meaning: str) -> Any:
    """Its value is text, for `time_ms`: the zone is not known until the record is open."""
    forms = "2026-03-01T06:23 or 06:23:28 (local time), 2026-03-01T06:23Z (UTC), or 10min (ago)"
    return typer.Option(name, metavar="TIME", help=f"{meaning}: {forms}.")


def time_ms(option: str, text: str, typed_in: tzinfo) -> int:
    try:
        return parse_time_ms(text, typed_in)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=f"'{option}'") from None


def span_ms(since: str | None, until: str | None, typed_in: tzinfo) -> tuple[int, int]:
    since_ms = 0 if since is None else time_ms("--since", since, typed_in)
    until_ms = LAST_ID if until is None else time_ms("--until", until, typed_in)
    if since_ms > until_ms:
        raise typer.BadParameter("--since is later than --until")
    return since_ms, until_ms


def _kind(text: str) -> str:
    if text not in KINDS:
        raise typer.BadParameter(unknown("kind", text, KINDS))
    return text


@lru_cache(maxsize=4096)
def _names(kind: str, subject: str, text: str) -> bool:
    """Whether an event's text says what it concerns. A command's does so only by chance, in a refusal."""
    equipment = subject.partition(".")[0].removeprefix("device ")
    return not subject or (
        kind != "command" and bool(re.search(rf"(?<!\w){re.escape(equipment)}(?!\w)", text))
    )


def _text(found: Iterable[Entry], shown_in: tzinfo) -> None:
    for utc_ms, _, kind, tag, value, who, text in found:
        if value is not None:
            plain = f"{tag} {'on' if value else 'off'}"
            text = plain if text == plain else f"{plain}: {text}"
        elif not _names(kind, tag, text):
            text = f"{tag}: {text}"
        sys.stdout.write(
            printable(f"{time_text(utc_ms, shown_in)}  {kind:<8}  {text}{f' [{who}]' if who else ''}") + "\n"
        )


@lru_cache(maxsize=4096)
def _cell(text: str) -> str:
    """A spreadsheet must not take it for a formula."""
    return printable(f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text)


def _csv(found: Iterable[Entry], shown_in: tzinfo) -> None:
    writer = csv.writer(sys.stdout)
    zoned = not is_utc(shown_in)
    writer.writerow((*_COLUMNS, "local") if zoned else _COLUMNS)
    writer.writerows(
        (
            utc_text(utc_ms),
            scan_ms,
            kind,
            _cell(tag),
            "" if value is None else int(value),
            _cell(who),
            _cell(text),
            *((time_text(utc_ms, shown_in),) if zoned else ()),
        )
        for utc_ms, scan_ms, kind, tag, value, who, text in found
    )


def _json(found: Iterable[Entry], shown_in: tzinfo) -> None:
    sys.stdout.write("[")
    for number, entry in enumerate(found):
        fields = dict(zip(_COLUMNS, (utc_text(entry.utc_ms), *entry[1:]), strict=True))
        if not is_utc(shown_in):
            fields["local"] = time_text(entry.utc_ms, shown_in)
        sys.stdout.write(f"{',' if number else ''}\n{json.dumps(fields)}")
    sys.stdout.write("\n]\n")


def command(
    state: StateOption,
    since: Annotated[str | None, time_option("--since", "From")] = None,
    until: Annotated[str | None, time_option("--until", "Up to")] = None,
    tag: Annotated[
        list[str] | None, typer.Option(help="A tag, or a pattern such as 'S1.*'. Repeatable.")
    ] = None,
    kind: Annotated[
        list[str] | None, typer.Option(metavar="KIND", parser=_kind, help=f"{', '.join(KINDS)}. Repeatable.")
    ] = None,
    form: Annotated[Literal["text", "csv", "json"], typer.Option("--format")] = "text",
    timezone: ZoneOption = None,
) -> None:
    """Show recorded inputs, requests, outputs, alarms and events."""
    if isinstance(sys.stdout, TextIOWrapper):
        # Under PYTHONUNBUFFERED, each line would be a system call.
        sys.stdout.reconfigure(write_through=False)
    with open_record(state, timezone) as record:
        found = entries(
            record, Filter(*span_ms(since, until, record.zone), tuple(tag or ()), tuple(kind or ()))
        )
        {"text": _text, "csv": _csv, "json": _json}[form](found, record.zone)
