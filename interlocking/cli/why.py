"""`why`: from a tag back to the inputs, now or at a recorded time."""

import asyncio
import json
from collections.abc import Iterator
from typing import Annotated, Literal

import typer

from interlocking.cli.log import ZoneOption, time_ms, time_option
from interlocking.cli.options import StateOption
from interlocking.files.errors import printable, unusable
from interlocking.recorder.playback import why_at
from interlocking.recorder.reader import open_record
from interlocking.runtime.client import ask, reading_from
from interlocking.runtime.protocol import Message


def _tree(reason: Message, depth: int) -> Iterator[str]:
    named = reason["tag"] and not reason["text"].startswith(reason["tag"] + " ")
    yield "  " * depth + reason["text"] + (f"  [{reason['tag']}]" if named else "")
    for cause in reason["causes"]:
        yield from _tree(cause, depth + 1)


def command(
    tag: Annotated[str, typer.Argument(metavar="TAG", help="A tag, or a route, signal or section.")],
    state: StateOption,
    at: Annotated[str | None, time_option("--at", "Answer from the record")] = None,
    every: Annotated[bool, typer.Option("--all", help="Add the tree of every cause.")] = False,
    form: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
    timezone: ZoneOption = None,
) -> None:
    """Explain a tag's value by following the rungs back to the inputs."""
    if at is None:
        reply = asyncio.run(ask(state, {"type": "why", "tag": tag}))
    else:
        with open_record(state, timezone) as record:
            at_ms = time_ms("--at", at, record.zone)
        reply = why_at(state, tag, at_ms)
    with reading_from(state):
        if reply["type"] != "why":
            raise unusable(state, str(reply["reason"]))
        if form == "json":
            print(json.dumps(reply, indent=2))
        else:
            tree = ("", *_tree(reply["reason"], 0)) if every else ()
            print("\n".join(map(printable, (reply["sentence"], *tree))))
