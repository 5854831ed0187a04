"""`emulate`: a map's devices, with the trackside and trams behind them."""

from pathlib import Path
from typing import Annotated

import typer
import uvloop

from interlocking.cli.options import ForOption, MapOption, SiteArgument
from interlocking.emulator.live import until_signalled
from interlocking.emulator.stand import emulate
from interlocking.emulator.trackside import world_for
from interlocking.files.errors import InputError
from interlocking.files.salvage import Together
from interlocking.gate.gatemap import load_gate_map
from interlocking.maps.fit import map_problems
from interlocking.maps.iomap import load_map
from interlocking.principles.assemble import load_logic
from interlocking.progress import finished
from interlocking.runtime.logs import start_logging


def command(
    site: SiteArgument,
    io: MapOption,
    for_ms: ForOption = None,
    trams: Annotated[bool, typer.Option(help="Run random traffic.")] = True,
    seed: Annotated[int, typer.Option(help="The same seed gives the same traffic.")] = 1,
    do: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LINE", help="An order, such as 'P1 jammed'. More are read from standard input."
        ),
    ] = None,
    gate: Annotated[
        list[Path] | None, typer.Option(metavar="GATEMAP", help="Serve this gate's racks of contacts too.")
    ] = None,
) -> None:
    """Serve a map's devices, with trackside and trams behind them."""
    with Together() as read:
        logic, io_map = read(load_logic, site), read(load_map, io)
    errors, _ = map_problems(io_map, logic.program, logic.site.spec.cycle)
    if errors:
        raise InputError(*errors)
    contacts = [load_gate_map(path).contacts for path in gate or ()]
    finished()
    start_logging()
    world = world_for(logic, seed)
    uvloop.run(until_signalled(emulate(world, [io_map, *contacts], trams, do or [], for_ms)))
    print(f"{world.through} journeys, {len(world.accidents)} accidents")
    raise typer.Exit(1 if world.accidents else 0)
