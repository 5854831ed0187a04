"""`interlocking diff`: what a change to a site file does."""

from pathlib import Path
from typing import Annotated

import typer

from interlocking.build.unseal import logic_of
from interlocking.ladder.store import fingerprint
from interlocking.principles.changes import changes
from interlocking.progress import doing


def command(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The site file or build as it was.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The site file or build as it is.")],
) -> None:
    """Compare two sites by routes, conditions and rungs."""
    before = logic_of(old)
    doing("reading the new site")
    after = logic_of(new)
    doing("comparing the sites")
    found = changes(before, after)
    for heading, lines in found.items():
        print(heading, *lines, "", sep="\n")
    if not found:
        print("No difference in routes, conditions or rungs.")
    print(f"Fingerprint was {fingerprint(before.program)}\nFingerprint is  {fingerprint(after.program)}")
    raise typer.Exit(1 if found else 0)
