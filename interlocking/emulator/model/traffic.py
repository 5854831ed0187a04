"""Random traffic, and the judge of whether it is kept waiting without cause."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial

from interlocking.emulator.model import layout
from interlocking.emulator.model.driver import SHORT_OF_STOP_M
from interlocking.emulator.model.equipment import Equipment
from interlocking.emulator.model.path import Way
from interlocking.emulator.model.tram import Tram
from interlocking.emulator.model.world import World
from interlocking.site.track import End, Step

LOOK_MS = 1000
HEADWAY_MS = 90_000  # on average, at each entrance
TURN_MS = 10_000
GIVE_UP_MS = (45_000, 90_000)  # behind a standing tram, before a driver goes another way
WITHDRAW_MS = 8000  # for the controller to cancel that driver's call
NEVER_THROUGH_MS = 20 * 60_000
_SLOWEST = 0.6  # of the speed limit


@dataclass
class _Journey:
    gives_up_ms: int
    free_ms: int = 0  # for which it has stood at a signal with its route free
    withdrawn_ms: int | None = None  # when it stopped calling


class Traffic(Equipment):
    follows_trams = False

    def __init__(self, world: World, headway_ms: int = HEADWAY_MS, first_ms: int = 0) -> None:
        super().__init__(world, "site")
        self.stranded: list[str] = []
        self.excused = False  # a fault is a good reason to keep trams waiting
        self.sent = 0
        self._headway_ms = headway_ms
        self._ways = layout.open_ways(world)
        self._ground = {way: layout.ground_needed(world, way) for ways in world.ways.values() for way in ways}
        self._way_back = cache(partial(layout.way_back, world))
        self._arrivals_ms = dict.fromkeys(layout.entrances(world), first_ms)
        self._journeys: dict[Tram, _Journey] = {}
        self._look_ms = 0
        site = world.site
        self._longest_wait_ms = site.spec.timing.patience + 2 * site.startup_ms + 60_000
        self._most = 2 * len(self._arrivals_ms)
        for signal, ways in world.ways.items():
            open_codes = {way.code for way in self._ways[signal]}
            world.avoided.update((signal, way.code) for way in ways if way.code not in open_codes)
        if not self._arrivals_ms:
            self._stable()

    def _stable(self) -> None:
        """Stands trams at some of the signals of a layout that has no way in."""
        world = self.world
        ends = [world.track.signal_ends[signal] for signal, ways in self._ways.items() if ways]
        world.random.shuffle(ends)
        for end in ends:
            berth = self._way_back(end)
            if berth and self._is_empty(step.piece for step in berth) and len(world.trams) <= len(ends) // 5:
                world.stand(self._new_tram(), end, SHORT_OF_STOP_M)
        if ends and not world.trams:
            world.stand(self._new_tram(), ends[0], SHORT_OF_STOP_M)

    def _new_tram(self) -> Tram:
        world = self.world
        self.sent += 1
        tram = Tram(world, f"tram{self.sent}")
        if self.sent > len(self._arrivals_ms):
            share = min(1.0, world.random.uniform(_SLOWEST, 1.4))
            tram.top_speed_mps = max(world.limits_mps.values()) * share
        else:  # the first trams take the first ways at full speed, so that a demo soon has something to show
            tram.chosen = {signal: ways[0].code for signal, ways in self._ways.items() if ways}
        self._journeys[tram] = _Journey(world.random.randint(*GIVE_UP_MS))
        return tram

    def step(self) -> int | None:
        world = self.world
        if world.now_ms >= self._look_ms:
            self._look_ms = world.now_ms + LOOK_MS
            self._journeys = {tram: journey for tram, journey in self._journeys.items() if not tram.gone}
            for boundary, at_ms in self._arrivals_ms.items():
                if at_ms <= world.now_ms and self._may_enter(boundary):
                    world.enter(self._new_tram(), boundary)
                    gap_ms = world.random.expovariate(1 / self._headway_ms)
                    self._arrivals_ms[boundary] = world.now_ms + round(gap_ms)
            for tram, journey in self._journeys.items():
                if tram.standing and not tram.wrecked:
                    self._attend(tram, journey)
                else:
                    journey.free_ms = 0
        return self._look_ms

    def _is_empty(self, pieces: Iterable[str], but: Tram | None = None) -> bool:
        return all(tram is but for piece in pieces for tram, _ in self.world.on.get(piece, ()))

    def _wanted(self, tram: Tram) -> Way | None:
        """The way that it has asked for at its next signal."""
        signal = tram.next_signal[0] if tram.next_signal else ""
        return next((way for way in self._ways.get(signal, ()) if way.code == tram.chosen.get(signal)), None)

    def _may_enter(self, boundary: End) -> bool:
        """The line outside holds a tram back while another is coming the other way."""
        world = self.world
        if len(world.trams) >= self._most or not world.has_room_at(boundary):
            return False
        if not all(equipment.admits(boundary) for equipment in world.equipment):
            return False
        for tram in world.trams:
            signal = tram.next_signal[0] if tram.next_signal else ""
            steps = [leg.step for leg in tram.legs[-1:]] + list(self._run_ahead(tram))
            if (wanted := self._wanted(tram)) or (signal and world.signals[signal].shows_proceed):
                ways = [wanted] if wanted else world.ways.get(signal, ())
                steps += [step for way in ways for step in way.steps]
            if any(step.exit == boundary for step in steps):
                return False
        return True

    def _run_ahead(self, tram: Tram) -> Iterator[Step]:
        """Its path to the next signal or the end of the track, however far that is."""
        world, leg = self.world, tram.legs[-1]
        for _ in world.track.pieces:
            onward = None if leg.step.exit in world.track.stop_signals else world.leg_after(leg)
            if onward is None:
                return
            leg = onward
            yield leg.step

    def _attend(self, tram: Tram, journey: _Journey) -> None:
        world, signal = self.world, tram.at_signal
        stood_ms = world.now_ms - tram.moved_ms
        last = tram.ahead[-1] if tram.ahead else tram.legs[-1]
        at_dead_end = last.step in world.dead_ends and last.end_m - tram.front_m < 2 * SHORT_OF_STOP_M
        if stood_ms > NEVER_THROUGH_MS:
            self._strand(tram, f"has stood on {tram.legs[-1].step.piece} for {stood_ms // 60_000} min")
        elif tram.overran:
            if not self.excused and self._is_safe_to_go_on(tram):
                world.note(f"the controller tells {tram.name} to go on")
                tram.go()
        elif at_dead_end or (signal and not self._ways.get(signal)):
            if stood_ms >= TURN_MS and self._turn(tram, last.step.exit if at_dead_end else None):
                world.through += 1
        elif journey.withdrawn_ms is not None:
            if world.now_ms - journey.withdrawn_ms >= WITHDRAW_MS:
                self._go_another_way(tram, journey)
        elif signal and (way := self._wanted(tram)):
            self._wait(tram, journey, signal, way)

    def _wait(self, tram: Tram, journey: _Journey, signal: str, way: Way) -> None:
        world = self.world
        free = not self.excused and self._is_free(tram, way)
        journey.free_ms = journey.free_ms + LOOK_MS if free else 0
        if journey.free_ms > self._longest_wait_ms:
            self._strand(
                tram, f"has waited {journey.free_ms // 1000} s at {signal}, though {way.name} is free"
            )
        others = (other for piece in self._ground[way] for other, _ in world.on.get(piece, ()))
        blocked = any(other is not tram and world.now_ms - other.moved_ms > TURN_MS for other in others)
        choice = len(self._ways[signal]) > 1 or self._way_back(world.track.signal_ends[signal])
        if blocked and choice and world.now_ms - tram.moved_ms > journey.gives_up_ms:
            tram.codes, tram.held, journey.withdrawn_ms = (), True, world.now_ms
            world.note(f"{tram.name} gives up waiting for {way.name}")

    def _is_free(self, tram: Tram, way: Way) -> bool:
        """No other tram is on its ground, or on a way across it, or has a signal for one."""
        ground = self._ground[way]
        if not self._is_empty(ground, but=tram):
            return False
        for signal, ways in self.world.ways.items():
            for other in (other for other in ways if not ground.isdisjoint(self._ground[other])):
                if self.world.signals[signal].shows_proceed:
                    return False
                users = (user for step in other.steps for user, _ in self.world.on.get(step.piece, ()))
                if any(user is not tram and not user.standing for user in users):
                    return False
        return True

    def _go_another_way(self, tram: Tram, journey: _Journey) -> None:
        world, signal = self.world, tram.at_signal or ""
        if signal and world.signals[signal].shows_proceed:
            self._carry_on(tram, journey)
            return
        free = [way for way in self._ways.get(signal, ()) if self._is_empty(self._ground[way], but=tram)]
        if free:
            tram.chosen[signal] = world.random.choice(free).code
        else:
            self._turn(tram)
        self._carry_on(tram, journey)

    def _carry_on(self, tram: Tram, journey: _Journey) -> None:
        tram.codes, journey.withdrawn_ms = None, None
        journey.gives_up_ms = self.world.now_ms - tram.moved_ms + self.world.random.randint(*GIVE_UP_MS)
        tram.go()

    def _turn(self, tram: Tram, dead_end: End | None = None) -> bool:
        world = self.world
        back = self._way_back(dead_end or world.track.signal_ends[tram.at_signal or ""])
        if not back or not self._is_empty((step.piece for step in back), but=tram):
            return False
        tram.reverse()
        self._journeys[tram].gives_up_ms = world.random.randint(*GIVE_UP_MS)
        return True

    def _is_safe_to_go_on(self, tram: Tram) -> bool:
        """What a controller makes sure of before talking on a tram that has passed a signal at stop."""
        world = self.world
        steps = [tram.legs[-1].step, *self._run_ahead(tram)]
        pieces = {step.piece for step in steps}
        for step in steps:
            points = world.points.get(step.piece)
            if points and points.lie != step.lie and (step.facing or not points.trailable):
                return False
        for other in (other for other in world.trams if other is not tram):
            theirs = [*(leg.step for leg in other.legs), *self._run_ahead(other)]
            if any(step.piece in pieces and step not in steps for step in theirs):
                return False
        return not any(
            world.signals[signal].shows_proceed and any(s.piece in pieces for way in ways for s in way.steps)
            for signal, ways in world.ways.items()
        )

    def _strand(self, tram: Tram, how: str) -> None:
        if not any(text.startswith(f"{tram.name} ") for text in self.stranded):
            self.stranded.append(f"{tram.name} {how}")
            self.world.note(f"STRANDED: {tram.name} {how}")

    def requests(self) -> Iterable[str]:
        """Cancels for drivers who have given up, and routes for trams that cannot call their own."""
        world, first = self.world, {}
        for tram in sorted(world.trams, key=lambda t: t.front_m - t.next_signal[1] if t.next_signal else 0):
            if tram.next_signal:
                first[tram.next_signal[0]] = tram
        for signal, tram in first.items():
            if tram in self._journeys and self._journeys[tram].withdrawn_ms is not None:
                yield f"{signal}.cancel"
            elif not world.site.takes_calls(signal) and not world.signals[signal].shows_proceed:
                tram.code_for(signal, [way.code for way in self._ways.get(signal, ())])
                if way := self._wanted(tram):
                    yield f"{way.name}.request"
