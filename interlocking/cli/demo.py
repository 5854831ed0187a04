"""`demo`: any site, running against its emulator."""

from pathlib import Path
from typing import Annotated

import typer
import uvloop

from interlocking import shipped
from interlocking.build.admission import admit
from interlocking.cli.options import ForOption
from interlocking.emulator.demo.children import ChildEnded
from interlocking.emulator.demo.show import show
from interlocking.emulator.live import until_signalled
from interlocking.emulator.trackside import world_for
from interlocking.files.errors import printable, unknown, unusable
from interlocking.maps.draft import draft_map, times_for
from interlocking.maps.iomap import IoMap, load_map, parse_map
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic
from interlocking.progress import doing
from interlocking.runtime.logs import start_logging


def _chosen(name: str) -> tuple[Logic, IoMap, dict[str, Path]]:
    """A shipped site with its maps, or else a site at a path with racks that are drafted for it."""
    names = [each for each in shipped.site_names() if shipped.map_path(each).exists()]
    if name in names:
        logic = load_logic(shipped.site_path(name))
        gates = {gate: shipped.gate_map_path(name, gate) for gate in logic.site.spec.gates}
        return (
            logic,
            load_map(shipped.map_path(name)),
            {g: path for g, path in gates.items() if path.exists()},
        )
    if not Path(name).exists():
        cause = f"{unknown('demo', name, names)}, and there is no such file or folder"
        raise unusable("demo", f"{cause} (the shipped sites are {', '.join(names)})")
    logic = load_logic(name)
    stale_after, watchdog = times_for(logic.site.spec.cycle)
    text = draft_map(logic.program.inputs, logic.program.outputs, stale_after=stale_after, watchdog=watchdog)
    return logic, parse_map(text, "the drafted map"), {}


def command(
    name: Annotated[
        str, typer.Argument(metavar="[SITE]", help="A shipped site's name, or a site file or its folder.")
    ] = "junction",
    for_ms: ForOption = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same traffic.")] = 1,
) -> None:
    """Run a site with emulated racks and trams, and the panel."""
    logic, io_map, gate_maps = _chosen(name)
    doing("checking the design")
    admit(logic, io_map)
    world = world_for(logic, seed)
    doing("starting the devices")
    start_logging()
    try:
        uvloop.run(until_signalled(show(logic, world, io_map, gate_maps, for_ms, doing)))
    except ChildEnded as ended:
        typer.echo("\n".join(map(printable, str(ended).splitlines())), err=True)
        raise typer.Exit(1) from None
    for accident in world.accidents:
        print(printable(str(accident)))
    print(f"Trams through: {world.through}. Accidents: {len(world.accidents)}.")
    if for_ms is not None and not world.through:
        print("No tram got through in the time: try a longer --for.")
    raise typer.Exit(1 if world.accidents or (for_ms is not None and not world.through) else 0)
