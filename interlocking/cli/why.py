"""`why`: what is in the way of a route, or what gave a tag its value, now or at a recorded time."""

import asyncio
import json
from collections.abc import Iterator
from typing import Annotated, Literal

import typer

from interlocking.cli.log import ZoneOption, time_ms, time_option
from interlocking.cli.options import StateOption
from interlocking.files.errors import printable
from interlocking.recorder.playback import why_at
from interlocking.recorder.reader import open_record
from interlocking.runtime.asking import ask_why
from interlocking.runtime.protocol import Message


def _tree(reason: Message, depth: int) -> Iterator[str]:
    named = reason["tag"] and not reason["text"].startswith(reason["tag"] + " ")
    yield "  " * depth + reason["text"] + (f"  [{reason['tag']}]" if named else "")
    for cause in reason["causes"]:
        yield from _tree(cause, depth + 1)


def command(
    tag: Annotated[
        str, typer.Argument(metavar="TAG", help="A route, signal, points, section or T-light, or any tag.")
    ],
    state: StateOption,
    at: Annotated[str | None, time_option("--at", "Answer from the record")] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Add the rungs behind it, back to the inputs.")
    ] = False,
    form: Annotated[Literal["text", "json"], typer.Option("--format", help="JSON is for programs.")] = "text",
    timezone: ZoneOption = None,
) -> None:
    """Tell what is in the way of a route or signal, or what gave a tag its value."""
    if at is None:
        reply = asyncio.run(ask_why(state, tag))
    else:
        with open_record(state, timezone) as record:
            at_ms = time_ms("--at", at, record.zone)
        reply = why_at(state, tag, at_ms)
    if form == "json":
        print(json.dumps(reply, indent=2))
        return
    obstacles = [f"  {obstacle['text']}" for obstacle in reply["obstacles"]]
    tree = ("", *_tree(reply["reason"], 0)) if every else ()
    lines = (f"{reply['state']}:" if obstacles else reply["sentence"], *obstacles, *reply["remedies"], *tree)
    print("\n".join(map(printable, lines)))
