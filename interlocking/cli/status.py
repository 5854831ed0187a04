"""`status`: the health of a running interlocking."""

import asyncio
import json
from collections.abc import Iterator
from datetime import UTC, tzinfo
from typing import Annotated, Literal

import typer

from interlocking.cli.options import StateOption
from interlocking.files import zones
from interlocking.files.errors import printable
from interlocking.panel.causes import ask_status
from interlocking.panel.folding import folded
from interlocking.recorder.wording import time_text
from interlocking.runtime.client import reading_from
from interlocking.runtime.protocol import Message


def _zone(status: Message) -> tzinfo:
    try:
        return zones.zone(status.get("timezone", "UTC"))
    except ValueError:  # this machine's list of zones is older than the builder's
        return UTC


def _device(device: Message, zone: tzinfo) -> str:
    trip = "" if device["round_trip_ms"] is None else f", round trip {device['round_trip_ms']} ms"
    cause = f": {device['cause']}" if device["cause"] else ""
    return f"{device['name']} {device['state']} since {time_text(device['since_utc_ms'], zone)}{trip}{cause}"


def _build(build: Message) -> str:
    signed = f"signed by {build['signer']}" if build["signer"] else "not signed"
    return f"{build['sha256']}, {'proved' if build['proved'] else 'not proved'}, {signed}"


def _gate(gate: Message) -> str:
    state = "isolated" if gate["isolated"] else "connected" if gate["connected"] else "not connected"
    return f"{gate['name']} {state}, {gate['refused']} refused"


def _alarms(groups: list[Message], zone: tzinfo, indent: str = "") -> Iterator[str]:
    for alarm in groups:
        by, shelf = alarm["acknowledged_by"], alarm["shelved"]
        state = "standing" if alarm["standing"] else "cleared"
        state += f", acknowledged by {by}" if by else ", not acknowledged"
        yield f"{indent}{alarm['priority']:<7}{time_text(alarm['since_utc_ms'], zone)} {alarm['text']} ({state})"
        if shelf:
            yield f"       shelved by {shelf['by']} until {time_text(shelf['until_utc_ms'], zone)}: {shelf['reason']}"
        yield from _alarms(alarm.get("consequences", []), zone, "  so: ")


def _lines(status: Message) -> Iterator[str]:
    zone, alarms = _zone(status), folded(status["alarms"])
    times = ", ".join(f"{name} {time_ms:.2f} ms" for name, time_ms in status["scan_ms"].items())
    counts = f"{status['scans']} of {status['cycle_ms']} ms, {status['overruns']} overruns"
    groups = {
        "site": [f"{status['site']}, running since {time_text(status['started_utc_ms'], zone)}"],
        "fingerprint": [status["fingerprint"]],
        "build": [_build(status["build"])] if "build" in status else [],
        "cycles": [f"{counts}, {status['restarts']} restarts"],
        "scan time": [times],
        "devices": [_device(device, zone) for device in status["devices"]],
        "gates": list(map(_gate, status["gates"])),
        "restrictions": [restriction["text"] for restriction in status["restrictions"]] or ["none"],
        "counts": [f"{tag}: {uses}" for tag, uses in status["counts"].items() if uses],
        "alarms": [*_alarms([each for each in alarms if not each["on_shelf"]], zone)] or ["none"],
        "shelved": [*_alarms([each for each in alarms if each["on_shelf"]], zone)],
        "warnings": status["warnings"],
    }
    for title, lines in groups.items():
        for number, line in enumerate(lines):
            yield f"{'' if number else title:<14}{printable(line)}"


def command(
    state: StateOption, form: Annotated[Literal["text", "json"], typer.Option("--format")] = "text"
) -> None:
    """Show devices, scan times, restrictions and alarms."""
    status = asyncio.run(ask_status(state))
    with reading_from(state):
        print(json.dumps(status, indent=2) if form == "json" else "\n".join(_lines(status)))
