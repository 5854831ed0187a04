"""`interlocking pack`: the documents for a checker, an assessor and a tester."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from interlocking.cli.options import SiteArgument
from interlocking.exchange.pack.contents import Sources, gather
from interlocking.exchange.pack.folder import require_room, write_folder
from interlocking.exchange.pack.proof import prove, read_proof
from interlocking.exchange.pack.render import DOCUMENT, WORKBOOK, pack_files
from interlocking.exchange.pack.trace import scenarios
from interlocking.files.errors import InputError, Problem, printable, unknown
from interlocking.files.salvage import Together
from interlocking.gate.gatemap import GateMap, load_gate_map
from interlocking.maps.iomap import load_map
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic
from interlocking.progress import doing


def _gate_maps(logic: Logic, paths: list[Path]) -> list[GateMap]:
    gates, found = logic.site.spec.gates, dict[str, GateMap]()
    for gate_map in map(load_gate_map, paths):
        name = gate_map.spec.gate
        if name not in gates or name in found:
            cause = f"{name} has a map already" if name in found else unknown("gate", name, gates)
            raise InputError(Problem(gate_map.document.place("gate"), cause))
        gate_map.require_fit(gates[name].exposes, gates[name].accepts)
        found[name] = gate_map
    return list(found.values())


def command(
    site: SiteArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Write it in this folder.")],
    io: Annotated[Path | None, typer.Option("--io", metavar="MAP", help="The I/O map.")] = None,
    gate: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="MAP", help="A gate's map; may be repeated. By default, MAP.GATE.yaml beside the I/O map."
        ),
    ] = None,
    proof: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take this output of `prove --format json` as the proof."),
    ] = None,
    unproved: Annotated[bool, typer.Option("--unproved", help="Do not prove it. The pack says so.")] = False,
    untested: Annotated[
        bool, typer.Option("--untested", help="Do not run the checks or the scenarios. The pack says so.")
    ] = False,
) -> None:
    """Write a site's design pack."""
    if proof and unproved:
        raise typer.BadParameter("give it or --proof, but not both", param_hint="--unproved")
    gc.set_threshold(100_000)  # a large site is many small objects, and few of them are garbage
    with Together() as read:
        logic, io_map = read(load_logic, site), read(load_map, io) if io else None
    beside = (
        [io.with_name(f"{io.stem}.{name}.yaml") for name in logic.site.spec.gates if "/" not in name]
        if io
        else []
    )
    gate_maps = _gate_maps(logic, gate or [path for path in beside if path.is_file()])
    require_room(output, (DOCUMENT, WORKBOOK))  # before the slow work
    played = scenarios(logic, not untested, doing)
    result = read_proof(logic, proof) if proof else None if unproved else prove(logic, doing)
    doing("checking the design and making the test sheets")
    pack = gather(Sources(logic, io_map, gate_maps, result, proof, played, not untested))
    doing("writing the documents")
    write_folder(output, dict(pack_files(pack)))
    for item in ("Design findings", "Guesses", "Proof", "Test sheets", "Scenarios"):
        if item in pack.summary:
            print(printable(f"{item + ':':17}{pack.summary[item]}"))
    print(printable(f"{output / DOCUMENT}: the pack of {pack.name}, logic {pack.fingerprint}"))
    raise typer.Exit(int(pack.faulty))
