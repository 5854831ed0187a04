"""The real rungs against the physical model, in virtual time."""

from collections import deque
from collections.abc import Callable, Sequence

from interlocking.emulator.model.world import NEVER_MS
from interlocking.emulator.trackside import exposed_tags, world_for
from interlocking.emulator.wiring import Wiring
from interlocking.ladder.expiry import next_expiry_ms
from interlocking.ladder.scan import Scanner
from interlocking.principles.logic import Logic
from interlocking.recorder.obstacles import Search

_SCANS_KEPT = 1000


class Simulation:
    """Scans fall on multiples of the cycle. `skip` leaves out those, and ticks, that can change nothing."""

    def __init__(
        self, logic: Logic, seed: int = 0, skip: bool = True, scanner: Scanner | None = None
    ) -> None:
        """Many runs of one logic may share its `scanner`, which is slow to make."""
        self.logic = logic
        self.world = world_for(logic, seed)
        self.wiring = Wiring(self.world, logic.program, exposed_tags(logic))
        self.scanner = scanner or Scanner(logic.program)
        self.state = self.scanner.start()
        self.history = deque([(0, self.state.values)], maxlen=_SCANS_KEPT)  # after each scan that changed any
        self._skip = skip
        self._cycle_ms = logic.site.spec.cycle
        self._started_ms = self._cycle_ms  # of the first scan since power came on
        self._scan_ms = self._started_ms  # of the next scan that the rungs themselves need
        self._asked: Sequence[str] = ()

    def value(self, tag: str) -> bool:
        """As of the last scan. A tag that the site does not have is false."""
        slot = self.scanner.index.get(tag)
        return slot is not None and self.state.values[slot]

    def run(self, until_ms: int, done: Callable[[], bool] = lambda: False) -> bool:
        """Runs until a time, or until `done`, which is asked at once and after every change."""
        world = self.world
        while not done():
            if world.now_ms >= until_ms:
                return False
            scan_ms = self._next_scan_ms()
            if not self._skip:
                world.stir()
            world.advance(min(until_ms, scan_ms, world.next_tick_ms))
            if world.now_ms == scan_ms or (world.changed and self._on_cycle(world.now_ms) == world.now_ms):
                self._scan()
        return True

    def command(self, tags: Sequence[str], done: Callable[[], bool] = lambda: False) -> dict[str, bool]:
        """Makes operators' requests true for the next scan, and tells which were taken."""
        self._asked = tags
        self._scan_ms = self._on_cycle(self.world.now_ms + 1)
        self.run(self._scan_ms, done)
        commands = [self.logic.commands[tag] for tag in tags]
        return {command.tag: self.value(command.answer) == command.taken_when for command in commands}

    def search(self) -> Search:
        """For obstacles, as of the last scan."""
        return Search(self.scanner, self.state.values, {})

    def restart(self, down_ms: int, store_readable: bool = True) -> None:
        """Power goes now, and comes back later. An unreadable store applies every restriction."""
        retained = [tag for tag in self.logic.program.retained if self.value(tag) or not store_readable]
        self.state = self.scanner.start(retained)
        self.wiring.write([False] * len(self.state.values))
        self.history.append((self.world.now_ms, self.state.values))
        self._scan_ms = self._started_ms = self._on_cycle(self.world.now_ms + max(1, down_ms))
        self.world.note("the interlocking loses power" + ("" if store_readable else ", and its store"))

    def _on_cycle(self, at_ms: int) -> int:
        """The first scan at or after a time."""
        return max(self._started_ms, at_ms + -at_ms % self._cycle_ms)

    def _next_scan_ms(self) -> int:
        soonest_ms = self.world.now_ms + 1
        if self.world.changed or not self._skip:
            return self._on_cycle(soonest_ms)
        return self._on_cycle(max(soonest_ms, min(self._scan_ms, self.wiring.next_event_ms)))

    def _scan(self) -> None:
        now_ms, before, image = self.world.now_ms, self.state, self.wiring.read()
        if self._asked:
            image = image.copy()
            for tag in self._asked:
                image[self.scanner.index[tag]] = True
            self._asked = ()
        self.state = after = self.scanner.scan(before, image, now_ms - self._started_ms - before.now_ms)
        if after.values != before.values:
            self.history.append((now_ms, after.values))
            self.wiring.write(after.values)
            self._scan_ms = now_ms
        elif after.memory != before.memory:
            self._scan_ms = now_ms
        else:
            expiry_ms = next_expiry_ms(self.scanner, after)
            self._scan_ms = NEVER_MS if expiry_ms is None else now_ms + expiry_ms
