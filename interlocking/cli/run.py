"""`run`: reads its options, and then becomes the vital process, which has nothing of the desk in it."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Annotated

import typer

from interlocking.build.keys import public_key
from interlocking.cli.options import ForOption, StateOption, parse_duration_ms
from interlocking.files.errors import unusable
from interlocking.recorder.store import Retention

_DEFAULT = Retention()
_SLOW_TO_LOAD_BYTES = 3 * 10**6


def _built(site: Path, io: Path, proof: Path | None) -> IO[bytes]:
    file = TemporaryFile()  # noqa: SIM115
    command = [sys.executable, "-P", "-m", "interlocking", "build", f"--io={io}", "--output=-"]
    command += [f"--proof={proof}" if proof else "--unproved", "--", str(site)]
    if subprocess.run(command, stdout=file, stdin=subprocess.DEVNULL).returncode:
        raise typer.Exit(2)
    file.seek(0)
    return file


def command(
    site: Annotated[
        Path, typer.Argument(metavar="FILE", help="A build. With --io, a site file or its folder.")
    ],
    state: StateOption,
    io: Annotated[
        Path | None, typer.Option(metavar="MAP", help="Build the site with this I/O map first.")
    ] = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="KEY", help="Run only a build that this public key signed. May be repeated."),
    ] = None,
    keys: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where the keys that the map names are. By default, beside the build."
        ),
    ] = None,
    for_ms: ForOption = None,
    proof: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Refuse logic that this output of `prove --format json` does not prove."
        ),
    ] = None,
    keep_ms: Annotated[
        int | None,
        typer.Option(
            "--keep",
            metavar="TIME",
            parser=parse_duration_ms,
            help="Keep this much record.",
            show_default="30d",
        ),
    ] = None,
    keep_mb: Annotated[
        int, typer.Option(metavar="MB", min=1, help="Keep no more record than this.")
    ] = _DEFAULT.size_bytes // 10**6,
    gate_groups: Annotated[
        str | None,
        typer.Option(metavar="PREFIX", help="Give each gate's socket to the group PREFIX + the gate's name."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Make every check, then stop. Touches no device and no state.")
    ] = False,
) -> None:
    """Run a build against its field devices."""
    if not io and (site.is_dir() or site.suffix in (".yaml", ".yml")):
        raise unusable(site, "a site needs its I/O map: add --io MAP, or give a file that `build` wrote")
    if io and trust:
        raise typer.BadParameter(
            "it is for a signed build, and not for a site with --io", param_hint="--trust"
        )
    if proof and not io:
        raise typer.BadParameter("a build has its proof in it already", param_hint="--proof")
    trusted = list(map(public_key, trust or ()))
    file = _built(site, io, proof) if io else site.open("rb")
    if (size := os.fstat(file.fileno()).st_size) > _SLOW_TO_LOAD_BYTES and os.isatty(2):
        # The vital process shows no progress, and off a terminal all that it writes is its log.
        print(f"Loading a build of {size / 10**6:.0f} MB. The log begins when it is loaded.", file=sys.stderr)
    os.set_inheritable(file.fileno(), True)
    options = {"descriptor": file.fileno(), "source": str(site), "trusted": trusted, "state": str(state)}
    options |= {"keys": str(keys or (io or site).absolute().parent), "gate_groups": gate_groups}
    options |= {"keep_ms": _DEFAULT.age_ms if keep_ms is None else keep_ms, "keep_bytes": keep_mb * 10**6}
    options |= {"for_ms": for_ms, "dry_run": dry_run}
    os.execv(sys.executable, [sys.executable, "-P", "-m", "interlocking.runtime", json.dumps(options)])
