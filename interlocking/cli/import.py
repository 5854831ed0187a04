"""`interlocking import`: a draft of a site, from a map or a railML file."""

import shlex
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from interlocking.exchange.draft import Draft
from interlocking.exchange.xml import open_bounded, root_of
from interlocking.files.errors import printable, unusable
from interlocking.progress import doing

_PBF_MARK = b"\x0a\x09OSMHeader"  # after the four bytes that give the first header's length
_PACKED = (b"\x1f\x8b", b"BZh", b"PK\x03\x04")


def _format(file: Path) -> str:
    """By its content, whatever the file is called. Each reader has its own limit of size."""
    with open_bounded(file, sys.maxsize) as opened:
        start = opened.read(64)
    if start[4:].startswith(_PBF_MARK):
        return "pbf"
    if start.startswith(_PACKED):
        raise unusable(file, "the file is compressed: unpack it first")
    if start.strip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1] not in (b"<", b"") or not start:
        raise unusable(file, "this is neither XML nor PBF: give OpenStreetMap (.osm or .pbf) or railML 3")
    root = root_of(file)
    if root.tag == "railml":
        raise unusable(file, "this is railML 2: export it as railML 3", root.line)
    if root.tag not in ("osm", "railML"):
        raise unusable(file, f"<{root.tag[:40]}> begins neither OpenStreetMap nor railML 3", root.line)
    return root.tag


def _place(near: str) -> tuple[float, float]:
    try:
        latitude, longitude = map(float, near.split(","))
        if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    except ValueError:
        pass
    raise unusable(
        "--near", f"'{near}' is not a latitude and a longitude in degrees, such as 60.1699,24.9386"
    )


def _from_map(file: Path, kind: str, near: str | None, output: Path | None) -> Draft:
    if not (find_spec("osmium") and find_spec("shapely")):
        raise unusable(file, "reading a map needs the extra `osm`, or: pip install osmium shapely")
    from interlocking.exchange.osm.junctions import draft_junction, list_junctions
    from interlocking.exchange.osm.read import read_osm, read_pbf

    place = None if near is None else _place(near)
    found = read_pbf(file) if kind == "pbf" else read_osm(file)
    doing("drafting the junction" if place else "finding the junctions")
    if place:
        return draft_junction(found, *place)
    print(*list_junctions(found), sep="\n")
    unwritten = f"{output} is not written. " if output else ""
    print(printable(f"{unwritten}To draft one of these junctions, add --near LAT,LON."), file=sys.stderr)
    raise typer.Exit(0)


def _from_railml(file: Path, near: str | None) -> Draft:
    if near is not None:
        raise unusable(file, "--near is for a map, and a railML file is imported whole")
    from interlocking.exchange.railml import import_railml

    draft: Draft = import_railml(file)
    return draft


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="OpenStreetMap (.osm or .pbf), or railML 3.")],
    near: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON", help="Take the map's junction here. Without it, they are listed."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The site file to write, or else it is printed.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
) -> None:
    """Draft a site from OpenStreetMap or railML 3, with every guess marked."""
    kind = _format(file)
    draft = _from_map(file, kind, near, output) if kind in ("osm", "pbf") else _from_railml(file, near)
    data = draft.text().encode()
    if output is None:
        sys.stdout.buffer.write(data)
        return
    if output.exists() and output.samefile(file):
        raise unusable(output, "this is the file to be imported: choose another name")
    if output.exists() and not force:
        raise unusable(output, "already exists: choose another name, or replace it with --force")
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_bytes(data)
    guesses = sum(map(len, draft.guesses.values()))
    lines = [*draft.heading, *(f"left out: {item}" for item in draft.left_out)]
    lines += (f"difference: {item}" for item in draft.differences)
    lines += [f"Wrote {output}, with {guesses} marked GUESS. Next:"]
    lines += (f"  interlocking {step} {shlex.quote(str(output))}" for step in ("check", "prove", "demo"))
    print(*map(printable, lines), sep="\n")
