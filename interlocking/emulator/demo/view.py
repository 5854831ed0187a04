"""The demo on a terminal: a bar for each piece of track, and the last events. Piped, only the events."""

import asyncio
from collections import deque
from collections.abc import Callable

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from interlocking.emulator.demo.control_room import ControlRoom
from interlocking.emulator.model.world import World
from interlocking.emulator.timeline import event_line
from interlocking.files.errors import printable

_BAR_CELLS = 24
_EVENTS = 8
_FRAME_S = 0.25
_STARTING = "starting the runtime"


class View:
    def __init__(
        self, world: World, room: ControlRoom, progress: Callable[[str], None] = lambda _: None
    ) -> None:
        self.zero_ms = 0
        self._world = world
        self._room = room
        self._progress = progress
        self._console = Console()
        self._live = self._console.is_interactive and self._console.file.isatty()
        self._events: deque[str] = deque(maxlen=_EVENTS)

    def say(self, text: str) -> None:
        """A line that stays, and that is not broken, so that an address in it can be copied."""
        if self._live:
            self._console.print(Text(printable(text)), soft_wrap=True)
        else:
            print(printable(text), flush=True)

    def tell(self, event: str) -> None:
        self._events.append(event_line(self._world.now_ms - self.zero_ms, event))
        if not self._live:
            print(self._events[-1], flush=True)

    async def run(self) -> None:
        if not self._live:
            while not self._room.scanning.is_set():
                self._progress(_STARTING)
                await asyncio.sleep(_FRAME_S)
            self._progress("")
            await asyncio.Event().wait()
        with Live(console=self._console, auto_refresh=False, vertical_overflow="crop") as live:
            while True:
                live.update(self.frame(), refresh=True)
                await asyncio.sleep(_FRAME_S)

    def frame(self) -> Group:
        world, room = self._world, self._room
        track = Table.grid(padding=(0, 2))
        for piece in world.track.pieces:
            trams = ", ".join(f"{t.name} {t.speed_mps * 3.6:.0f} km/h" for t, _ in world.on.get(piece, ()))
            track.add_row(Text(piece), self._bar(piece), self._equipment(piece), Text(trams, no_wrap=True))
        state = "running" if room.value("site.started") else "start-up locking"
        state = state if room.scanning.is_set() else _STARTING
        counts = f"{state}, {world.through} through, {len(world.accidents)} accidents. Ctrl-C stops."
        alarms = (Text(f"alarm: {printable(text)}", "bold red") for text in room.alarms.values())
        events = (Text(line, "dim", no_wrap=True) for line in self._events)
        return Group(Text(event_line(world.now_ms - self.zero_ms, counts), "bold"), track, *alarms, *events)

    def _bar(self, piece: str) -> Text:
        """From its first end. Green is locked by a route, and red is shown occupied."""
        world = self._world
        section, cell_m = world.track.section_of.get(piece), world.track.pieces[piece].length / _BAR_CELLS
        spans_m = [leg.on_piece_m(tram.tail_m, tram.front_m) for tram, leg in world.on.get(piece, ())]
        middles_m = ((cell + 0.5) * cell_m for cell in range(_BAR_CELLS))
        bar = "".join("#" if any(a <= at_m <= b for a, b in spans_m) else "-" for at_m in middles_m)
        occupied, locked = (self._room.value(f"{section}.{coil}") for coil in ("occupied", "locked"))
        return Text(bar, "red" if occupied else "green" if locked else "dim", no_wrap=True)

    def _equipment(self, piece: str) -> Text:
        words = []
        if points := self._world.points.get(piece):
            words.append(Text(points.lie or "open", "" if points.lie else "yellow"))
        for signal in self._world.signals.values():
            if signal.end.piece == piece:
                lit = [aspect for aspect in signal.aspects if signal.output(aspect) and signal.shows_proceed]
                shown = " ".join(lit) or (
                    "proceed" if signal.shows_proceed else "stop" if signal.shows_stop else "dark"
                )
                words.append(Text(f"{signal.name} {shown:7}", "green" if signal.shows_proceed else "red"))
        return Text(" ").join(words)
