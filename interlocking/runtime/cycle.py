"""The scan cycle: read all devices, solve, write.

1. Deadlines are absolute. A late cycle is counted, and the deadlines that it missed are skipped.
2. Outputs are written only by a scan on which both channels agree, and that ends within the watchdog time of the
   last write.
3. A difference, a longer gap or an exception turns everything off, and starts the logic again. Only restrictions
   survive. An exception inside a channel counts as a difference.
4. After a second difference everything stays off, through restarts too, until a maintainer resets the channels.
"""

import asyncio
from collections.abc import Callable

import structlog

from interlocking.field.field import Field
from interlocking.ladder.scan import State
from interlocking.recorder.obstacles import Search
from interlocking.recorder.recorder import Recorder
from interlocking.recorder.rows import NO_CHANGE, Change, change
from interlocking.runtime.alarms import Alarms
from interlocking.runtime.build import Build
from interlocking.runtime.channels import Channels, ChannelsDifferError
from interlocking.runtime.clock import monotonic_ms, monotonic_ns, utc_ms
from interlocking.runtime.commands import Desk
from interlocking.runtime.gates import Door
from interlocking.runtime.health import Health
from interlocking.runtime.notify import Notifier
from interlocking.runtime.own_alarms import CHANNELS_DIFFERED, CHANNELS_DOWN, LOGIC_RESTARTED, OwnAlarm
from interlocking.runtime.restrictions import Restrictions
from interlocking.runtime.retained import Keeper

GAP_WITHOUT_WATCHDOG_MS = 1000
REST_MS = 1000  # after an exception, so that one that recurs cannot flood the log
DIFFERENCES = "differences between the channels"  # a count in the retained store

log = structlog.get_logger()


class Cycle:
    def __init__(
        self,
        build: Build,
        channels: Channels,
        field: Field,
        doors: dict[str, Door],
        keeper: Keeper,
        recorder: Recorder,
    ) -> None:
        program = build.program
        self.build, self.channels, self.scanner, self.field = build, channels, channels.a, field
        self.doors, self.keeper, self.recorder = doors, keeper, recorder
        self.alarms = Alarms(recorder)
        self.desk = Desk(build, keeper, recorder)
        self.restrictions = Restrictions(program, doors, keeper, self.alarms)
        self.health = Health(field, keeper, recorder, self.alarms)
        self.on_change: Callable[[Change], None] = lambda _: None
        self.cycle_ms = build.cycle_ms
        self.gap_ms = field.shortest_watchdog_ms or max(GAP_WITHOUT_WATCHDOG_MS, 4 * self.cycle_ms)
        self._field_tags = program.image[: len(program.image) - len(program.requests)]
        self._no_requests = [False] * len(program.requests)
        self._output_slots = {program.index[tag]: tag for tag in program.outputs}
        self._alarm_slots = {program.index[tag]: alarm for tag, alarm in build.alarms.items()}
        self._notifier = Notifier()
        self.scanned_ms = self.scanned_utc_ms = self._written_ms = self._rest_ms = 0
        self.before = self.state = self.scanner.start()
        self._begin()
        self.restrictions.announce()
        self.alarms.set(CHANNELS_DOWN.of(), self.differences > 1)

    @property
    def differences(self) -> int:
        """Since a maintainer last reset the channels."""
        return self.keeper.held.counts.get(DIFFERENCES, 0)

    def reset_channels(self) -> None:
        was_down, held = self.differences > 1, self.keeper.held
        self.keeper.hold(
            held._replace(counts={tag: n for tag, n in held.counts.items() if tag != DIFFERENCES})
        )
        self.alarms.set(CHANNELS_DOWN.of(), False)
        if was_down:
            self._restart("the channels were reset", 0)

    async def run(self) -> None:
        """Until cancelled."""
        cycle_ns, deadline_ns = self.cycle_ms * 1_000_000, monotonic_ns()
        self._written_ms = monotonic_ms()
        try:
            while True:
                try:
                    await self.field.read()
                    if self.step():
                        await asyncio.sleep(0)  # the writes go out before any time is spent on health
                        self.health.watch(self.scanned_ms)
                except Exception as error:
                    self._restart(f"the scan failed ({type(error).__name__}: {error})", REST_MS)
                    log.exception("the scan failed")
                deadline_ns += cycle_ns
                if (late_ns := monotonic_ns() - deadline_ns) > 0:
                    self.health.overran()
                    deadline_ns += late_ns // cycle_ns * cycle_ns
                await asyncio.sleep((deadline_ns - monotonic_ns()) / 1e9)
        finally:
            self.field.trip()
            self._notifier.stopping()
            self.desk.refuse_all("the runtime is stopping", monotonic_ms())

    def step(self) -> bool:
        """True if a scan was completed."""
        began_ns = monotonic_ns()
        now_ms = began_ns // 1_000_000
        if now_ms < self._rest_ms:
            self._written_ms = now_ms
            return False
        if self.differences > 1:
            self._stay_down(now_ms)
            return False
        if self._restarted_for_gap(now_ms):
            return False
        askers = self._requests(now_ms)
        try:
            state = self.channels.scan(self.state, self._image(askers), now_ms - self.scanned_ms)
        except ChannelsDifferError as error:
            self._restart(str(error), REST_MS, CHANNELS_DIFFERED)
            self.alarms.set(CHANNELS_DOWN.of(), self.keeper.count(DIFFERENCES) > 1)
            return False
        self.scanned_ms, self.scanned_utc_ms = now_ms, utc_ms()
        changed = self._adopt(state)
        self.recorder.scan(state, changed, self.scanned_utc_ms, askers)
        self._follow(changed)
        if self._restarted_for_gap(solved_ms := monotonic_ms()):
            return False
        self.field.write({tag: state.values[slot] for slot, tag in self._output_slots.items()})
        self._written_ms = solved_ms
        for door in self.doors.values():
            door.tell(state.values, now_ms, self.scanned_utc_ms)
        self.desk.scanned(self.before, state, self._refusal)
        self._notifier.scanned(now_ms)
        self.health.scanned(monotonic_ns() - began_ns)
        return True

    def _stay_down(self, now_ms: int) -> None:
        """Nothing is solved or written. The panel and systemd are still told that the runtime is there."""
        self.scanned_ms, self.scanned_utc_ms = now_ms, utc_ms()
        self.desk.refuse_all(CHANNELS_DOWN.meaning, 0)
        self.health.watch(now_ms)
        self._notifier.scanned(now_ms)

    def _refusal(self, answer: str) -> str:
        return Search(self.scanner, self.state.values, self.health.faults()).refusal(answer)

    def _requests(self, now_ms: int) -> dict[str, str]:
        askers = {tag: f"gate {name}" for name, door in self.doors.items() for tag in door.accepted(now_ms)}
        return askers | self.restrictions.requests | self.desk.requests(now_ms)

    def _image(self, askers: dict[str, str]) -> list[bool]:
        image = list(map(self.field.inputs().__getitem__, self._field_tags))
        image += self._no_requests
        for tag in askers:
            image[self.scanner.index[tag]] = True
        return image

    def _adopt(self, state: State) -> Change:
        changed = change(self.state.values, state.values)
        self.before, self.state = self.state, state
        return changed

    def _follow(self, changed: Change) -> None:
        """Work here is in proportion to what changed, not to the size of the site."""
        if changed is NO_CHANGE:
            return
        self.restrictions.follow(changed)
        values = () if self.before is self.state else self.state.values  # what a start restores has no cause
        for slots, value in ((changed.on, True), (changed.off, False)):
            for slot in slots:
                if slot in self._alarm_slots:
                    self.alarms.set(self._alarm_slots[slot], value, values)
        self.on_change(changed)

    def _begin(self) -> None:
        self.scanned_ms = self._written_ms = monotonic_ms()
        self.scanned_utc_ms = self.begun_utc_ms = utc_ms()
        standing = self.restrictions.standing()
        changed = self._adopt(self.channels.start(standing))
        self.before = self.state
        self.recorder.begin(self.state, self.scanned_utc_ms)
        text = f"{self.build.name} starts with restrictions: {', '.join(standing) or 'none'}"
        self.recorder.event("start", "", f"{text}; build {self.build.digest}")
        self._follow(changed)

    def _restarted_for_gap(self, now_ms: int) -> bool:
        gap_ms = now_ms - self._written_ms
        if gap_ms > self.gap_ms:
            self._restart(f"no scan for {gap_ms} ms, which is longer than {self.gap_ms} ms", 0)
        return gap_ms > self.gap_ms

    def _restart(self, cause: str, rest_ms: int, alarm: OwnAlarm = LOGIC_RESTARTED) -> None:
        self.field.trip()
        self._rest_ms = monotonic_ms() + rest_ms
        self.desk.refuse_all(f"the logic restarted: {cause}", self._rest_ms)
        for door in self.doors.values():
            door.hang_up()
        self.recorder.end(cause)
        self._begin()
        self.health.restarts += 1
        self.alarms.stand_until_acknowledged(alarm.because(cause))
