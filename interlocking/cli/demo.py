"""`demo`: a shipped site, running against its emulator."""

from typing import Annotated

import typer
import uvloop

from interlocking import shipped
from interlocking.cli.options import ForOption
from interlocking.emulator.demo.children import ChildEnded
from interlocking.emulator.demo.show import show
from interlocking.emulator.live import until_signalled
from interlocking.emulator.trackside import world_for
from interlocking.field.iomap import load_map
from interlocking.files.errors import printable, unknown, unusable
from interlocking.principles.assemble import load_logic
from interlocking.runtime.admission import admit
from interlocking.runtime.logs import start_logging


def command(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="A shipped site.")] = "junction",
    for_ms: ForOption = None,
    seed: Annotated[int, typer.Option(help="Of the traffic.")] = 1,
) -> None:
    """Run a shipped site with emulated racks and trams, its gates and the panel."""
    names = [each for each in shipped.site_names() if shipped.map_path(each).exists()]
    if name not in names:
        raise unusable("demo", f"{unknown('demo', name, names)} (there are {', '.join(names)})")
    logic, io_map = load_logic(shipped.site_path(name)), load_map(shipped.map_path(name))
    admit(logic, io_map)
    gate_paths = {gate: shipped.gate_map_path(name, gate) for gate in logic.site.spec.gates}
    world = world_for(logic, seed)
    gate_maps = {gate: path for gate, path in gate_paths.items() if path.exists()}
    start_logging()
    try:
        uvloop.run(until_signalled(show(logic, world, io_map, gate_maps, for_ms)))
    except ChildEnded as ended:
        typer.echo("\n".join(map(printable, str(ended).splitlines())), err=True)
        raise typer.Exit(1) from None
    for accident in world.accidents:
        print(printable(str(accident)))
    print(f"Trams through: {world.through}. Accidents: {len(world.accidents)}.")
    if for_ms is not None and not world.through:
        print("No tram got through in the time: try a longer --for.")
    raise typer.Exit(1 if world.accidents or (for_ms is not None and not world.through) else 0)
