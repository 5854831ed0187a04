"""`io`: a live view of a map's points, for commissioning. It writes to no device."""

import asyncio
import logging
import signal
import sys
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, NamedTuple

import structlog
import typer
from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from interlocking.cli.options import ForOption
from interlocking.field.address import Node
from interlocking.field.health import DeviceHealth
from interlocking.field.watching import WatchedField
from interlocking.files.errors import InputError, printable, unknown, unusable
from interlocking.maps.addresses import BY_URI, parse_address
from interlocking.maps.fit import MIN_CYCLES
from interlocking.maps.iomap import IoMap, load_map
from interlocking.maps.schema import Device

CYCLE_MS = 50
REDRAW_S = 0.5
_STYLES = {"on": "bold green", "off": "", "ok": "bold green"}


class Point(NamedTuple):
    tag: str
    where: str
    value: str  # on, off, or invalid with its cause


View = list[tuple[DeviceHealth, list[Point]]]


def _view(field: WatchedField) -> View:
    view = []
    for health in field.health():
        device, points = field.io_map.devices[health.name], []
        for tag, value in field.watched(health.name).items():
            where = (
                f"input {device.inputs[tag].at}"
                if tag in device.inputs
                else f"output {device.outputs[tag].at}"
            )
            shown = f"invalid: {value}" if isinstance(value, str) else "on" if value else "off"
            points.append(Point(printable(tag), printable(where), printable(shown)))
        view.append((health, points))
    return view


def _heading(health: DeviceHealth) -> str:
    trip = "" if health.round_trip_ms is None else f", round trip {health.round_trip_ms:.1f} ms"
    return printable(f"{health.name} {health.state}{trip}" + (f": {health.cause}" if health.cause else ""))


def _screen(view: View) -> RenderableType:
    parts: list[RenderableType] = []
    for health, points in view:
        parts.append(Text(_heading(health), _STYLES.get(health.state, "bold red")))
        cells = (
            Text.assemble(f"{p.tag} ", (p.value, _STYLES.get(p.value, "red")), (f" {p.where}", "dim"))
            for p in points
        )
        parts.append(Columns(cells, padding=(0, 3), column_first=True))
    return Group(*parts)


def _print_table(view: View) -> None:
    for health, points in view:
        print(_heading(health))
        tag_width = max((len(point.tag) for point in points), default=0)
        where_width = max((len(point.where) for point in points), default=0)
        for point in points:
            print(f"  {point.tag:<{tag_width}}  {point.where:<{where_width}}  {point.value}")


def _print_changes(before: View, after: View) -> None:
    now = f"{datetime.now(UTC):%H:%M:%S.%f}"[:-3]
    for (was, old_points), (health, points) in zip(before, after, strict=True):
        if health.state != was.state:
            print(now, _heading(health))
        for old, point in zip(old_points, points, strict=True):
            if point != old:
                print(now, point.tag, point.value)


async def _views(field: WatchedField, cycle_ms: int, for_ms: int | None) -> AsyncIterator[View]:
    """From when every device has answered or failed, until the time is up or a signal comes."""
    stop, end = asyncio.Event(), float("inf") if for_ms is None else time.monotonic() + for_ms / 1000
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await field.start()
    try:
        while not stop.is_set():
            await field.read()
            if all(health.state != "starting" for health in field.health()):
                yield _view(field)
                if time.monotonic() >= end:
                    return
            await asyncio.sleep(cycle_ms / 1000)
    finally:
        await field.stop()


async def _draw(views: AsyncIterator[View]) -> None:
    drawn, drawn_at = None, 0.0
    with Live(auto_refresh=False) as screen:
        async for view in views:
            points = [points for _, points in view]
            if points != drawn or time.monotonic() - drawn_at > REDRAW_S:
                screen.update(_screen(view), refresh=True)
                drawn, drawn_at = points, time.monotonic()


async def _follow(views: AsyncIterator[View]) -> View:
    """Gives the last view."""
    last: View | None = None
    async for view in views:
        if last is None:
            _print_table(view)
        else:
            _print_changes(last, view)
        sys.stdout.flush()
        last = view
    return last or []


def _chosen(io_map: IoMap, path: Path, names: list[str] | None) -> dict[str, Device]:
    for name in names or ():
        if name not in io_map.devices:
            raise unusable(path, unknown("device", name, io_map.devices))
    return {name: entry for name, entry in io_map.devices.items() if not names or name in names}


def _browse(
    path: Path, io_map: IoMap | None, names: list[str] | None, variables: bool, under: str = ""
) -> bool:
    from interlocking.cli.browse import map_without_points, show_servers  # slow to import

    try:
        root = parse_address(under) if under else None
    except ValueError as error:
        raise unusable("--under", str(error)) from None
    if root is not None and not isinstance(root, Node):
        raise unusable("--under", f"'{root}' is not an OPC UA node")
    chosen = _chosen(io_map or map_without_points(path), path, names)
    servers = {name: entry for name, entry in chosen.items() if entry.protocol == "opcua"}
    if not servers:
        raise unusable(path, "only an OPC UA device can be browsed")
    return asyncio.run(show_servers(servers, variables, root))


def command(
    path: Annotated[Path, typer.Argument(metavar="MAP", help="The I/O map.")],
    device: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this device. May be repeated.")
    ] = None,
    for_ms: ForOption = None,
    once: Annotated[bool, typer.Option("--once", help="Print one table and stop.")] = False,
    browse: Annotated[
        bool, typer.Option("--browse", help="List the namespaces and node ids of the OPC UA servers.")
    ] = False,
    under: Annotated[str, typer.Option(metavar="NODE", help="Browse only below this node.")] = "",
) -> None:
    """Show live values, validity and round-trip times. Writes nothing."""
    browse = browse or bool(under)
    try:
        io_map = load_map(path)
    except InputError as error:
        if any(BY_URI in problem.cause for problem in error.problems):
            with suppress(InputError):  # the map's own faults are told first
                _browse(path, None, device, browse, under)
        raise
    if browse:
        raise typer.Exit(0 if _browse(path, io_map, device, True, under) else 1)
    chosen = _chosen(io_map, path, device)
    cycle_ms = min([CYCLE_MS, *(max(1, entry.stale_after // MIN_CYCLES) for entry in chosen.values())])
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    field = WatchedField(replace(io_map, devices=chosen, two_out_of_two={}), cycle_ms, read_only=True)
    views = _views(field, cycle_ms, 0 if once else for_ms)
    if sys.stdout.isatty() and not once:
        return asyncio.run(_draw(views))
    last = asyncio.run(_follow(views))
    if once and any(health.state == "down" for health, _ in last):
        raise typer.Exit(1)
