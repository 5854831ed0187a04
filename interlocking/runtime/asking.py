"""Asks a running interlocking why. It gives only its state, so the search takes no time from its scans."""

import asyncio
from pathlib import Path

from interlocking.files.errors import unusable
from interlocking.ladder.scan import Scanner, State
from interlocking.ladder.store import from_json
from interlocking.recorder.why import meant, why
from interlocking.runtime.client import ask, reading_from, running_site
from interlocking.runtime.protocol import Message


async def why_now(state: Path, scanner: Scanner, fingerprint: str, name: str) -> Message:
    snapshot = await ask(state, {"type": "snapshot"})
    with reading_from(state):
        if snapshot["fingerprint"] != fingerprint:
            raise unusable(state, "the runtime has just started with other logic: ask again")
        before, after = (
            State(tuple(bit == "1" for bit in snapshot[key]), snapshot["memory"], snapshot["now_ms"])
            for key in ("before", "values")
        )
        tag = meant(state, scanner, after, name)
        return await asyncio.to_thread(why, scanner, before, after, tag, snapshot["faults"])


async def ask_why(state: Path, name: str) -> Message:
    """For one who does not have the running logic yet."""
    site = await running_site(state)
    with reading_from(state):
        scanner, fingerprint = Scanner(from_json(site["program"])), site["fingerprint"]
    return await why_now(state, scanner, fingerprint, name)
