"""`interlocking draw`: the track diagram."""

import gc
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from interlocking.build.unseal import logic_of
from interlocking.cli.options import SiteOrBuildArgument
from interlocking.drawing.paper import drawing_svg
from interlocking.drawing.watch import watching_server
from interlocking.files.errors import unusable
from interlocking.progress import doing, finished
from interlocking.site.checks import design_findings


def _drawn(site: Path, output: Path | None) -> str:
    logic = logic_of(site)
    doing("laying out the diagram")
    svg = drawing_svg(
        logic.site, logic.table, logic.program, design_findings(logic.site, logic.table, logic.program)
    )
    if output:
        try:
            output.write_text(f"{svg}\n", encoding="utf-8")
        except OSError as error:
            raise unusable(output, f"it cannot be written: {error.strerror}") from None
    return svg


def command(
    site: SiteOrBuildArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.svg", help="Write it here, and not to standard output."),
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Serve it on loopback, and redraw as the file is saved.")
    ] = False,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port for --watch. 0 takes a free one.")
    ] = 0,
) -> None:
    """Draw a site's track as SVG, with its design findings."""
    gc.set_threshold(100_000)  # the rungs of a large site are many small objects, none of them garbage
    if output and output.suffix.lower() != ".svg":
        raise unusable(output, "the drawing is SVG, so give a name that ends in .svg")
    if watch:
        file = site / "site.yaml" if site.is_dir() else site
        finished()
        file.stat()  # a mistyped name is refused here, and not on the page
        with watching_server(file, lambda: _drawn(site, output), port) as server, suppress(KeyboardInterrupt):
            print(f"http://127.0.0.1:{server.server_port}/", flush=True)
            server.serve_forever()
    elif output:
        _drawn(site, output)
    else:
        sys.stdout.buffer.write(f"{_drawn(site, None)}\n".encode())
        sys.stdout.flush()
