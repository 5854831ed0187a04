"""`gate`: the process through which traffic controllers and SCADA see the interlocking."""

import asyncio
import signal
from pathlib import Path
from typing import Annotated

import typer
import uvloop

from interlocking.cli.options import ForOption, StateOption
from interlocking.gate.gatemap import GateMap, load_gate_map
from interlocking.gate.process import run_gate
from interlocking.runtime.logs import start_logging

GateMapArgument = Annotated[Path, typer.Argument(metavar="GATEMAP", help="The gate map.")]


def command(path: GateMapArgument, state: StateOption, for_ms: ForOption = None) -> None:
    """Serve one of a running site's gates: dry contacts, Modbus/TCP and OPC UA."""
    gate_map = load_gate_map(path)
    start_logging()
    uvloop.run(_serve(gate_map, state, for_ms))


async def _serve(gate_map: GateMap, state: Path, for_ms: int | None) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        loop.add_signal_handler(number, stop.set)
    if for_ms is not None:
        loop.call_later(for_ms / 1000, stop.set)
    await run_gate(gate_map, state, stop)
