"""Arguments that several commands share, and how they word a warning."""

from pathlib import Path
from typing import Annotated

import typer

from interlocking.files.errors import Problem, printable
from interlocking.files.units import duration_ms


def parse_duration_ms(text: str) -> int:
    try:
        return duration_ms(text)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


SiteArgument = Annotated[Path, typer.Argument(metavar="SITE", help="A site file, or its folder.")]
SiteOrBuildArgument = Annotated[
    Path, typer.Argument(metavar="SITE", help="A site file, its folder, or a build.")
]
MapOption = Annotated[Path, typer.Option("--io", metavar="MAP", help="The I/O map.")]
StateOption = Annotated[Path, typer.Option("--state", metavar="DIR", help="The runtime's state folder.")]
ForOption = Annotated[
    int | None,
    typer.Option(
        "--for", metavar="TIME", parser=parse_duration_ms, help="Stop after this time, such as 30s."
    ),
]


def warning_line(problem: Problem) -> str:
    return printable(f"{problem.place}: warning: {problem.cause}")
