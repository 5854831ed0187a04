"""`interlocking build`: seals a site for the equipment room."""

import gc
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from interlocking.build.admission import admit, check_proof, summary
from interlocking.build.keys import private_key
from interlocking.build.seal import sealed
from interlocking.build.unseal import is_build
from interlocking.cli.options import MapOption, SiteArgument
from interlocking.files.errors import printable, unusable
from interlocking.files.salvage import Together
from interlocking.maps.iomap import load_map
from interlocking.maps.reaction import reaction_of
from interlocking.principles.assemble import load_logic
from interlocking.principles.logic import Logic
from interlocking.progress import doing
from interlocking.runtime.build import parse_build
from interlocking.site.checks import tipped_by_reaction


def _proved(logic: Logic) -> dict[str, Any]:
    from interlocking.proof.report import result_json  # the equipment room has no solvers
    from interlocking.proof.site import prove_logic

    result = prove_logic(logic, progress=doing, stop_at_first=True)
    if result.result != "proved":
        text = (
            f"{logic.site.spec.name}: {result.result}, so nothing was built; `interlocking prove` tells why"
        )
        typer.echo(printable(text), err=True)
        raise typer.Exit(1)
    return summary(result_json(logic.site.spec.name, result, {}))


def command(
    site: SiteArgument,
    io: MapOption,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The build to write, or - for standard output."),
    ],
    proof: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take this output of `prove --format json` as the proof."),
    ] = None,
    unproved: Annotated[bool, typer.Option("--unproved", help="Build without a proof.")] = False,
    sign: Annotated[
        Path | None, typer.Option(metavar="KEY", help="Sign it with this Ed25519 private key.")
    ] = None,
) -> None:
    """Check and prove a site, and seal it with its I/O map in one file for `run`."""
    if proof and unproved:
        raise typer.BadParameter("give it or --proof, but not both", param_hint="--unproved")
    if output.exists() and not is_build(output) and output.stat().st_size:
        raise unusable(output, "this is not a build, so it is not overwritten")
    gc.set_threshold(1_000_000)  # a large site is millions of small objects, none of them garbage
    with Together() as read:
        key = read(private_key, sign) if sign else None
        logic, io_map = read(load_logic, site), read(load_map, io)
    doing("checking the design")
    warnings = admit(logic, io_map)
    reaction_ms = reaction_of(io_map, logic.site.spec.cycle).time_ms
    warnings += tipped_by_reaction(logic.site, logic.table, logic.program, reaction_ms)
    proved = check_proof(logic, proof) if proof else None if unproved else _proved(logic)
    doing("sealing the build")
    data = sealed(logic, io_map, warnings, proved, key)
    if str(output) == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
        return
    build, draft = parse_build(data, output), output.with_name(f"{output.name}.new")
    draft.write_bytes(data)
    draft.replace(output)
    state = f"{'proved' if build.proof else 'not proved'}, {'signed' if key else 'not signed'}"
    print(
        *map(printable, (*map(str, warnings), f"{output}: build {build.digest} of {build.name}, {state}")),
        sep="\n",
    )
