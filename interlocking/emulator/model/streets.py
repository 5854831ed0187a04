"""The road authority's traffic controller, its T-lights and loops, and conflicts with road traffic.

The controller knows of trams only what its contacts tell it. It runs the main road and the side road in turn,
with an intergreen after each, and puts in a tram phase when there is a demand.
"""

from collections.abc import Iterable
from functools import partial

from interlocking.emulator.model.equipment import Equipment, Facts, Fault
from interlocking.emulator.model.tram import Tram
from interlocking.emulator.model.world import World
from interlocking.site.track import End

ROADS = ("main", "side")
LEAST_GREEN_MS = 6000
LONGEST_GREEN_MS = 25_000
INTERGREEN_MS = 4000
LONGEST_WHITE_MS = 20_000
STOP_LINE_LOOP_M = 5.0
RUN_BEFORE_BRAKING_S = 3.0  # how much sooner than it must brake a tram comes to the advance loop


class TLight(Equipment):
    faults = {"loops": Fault("has lost its loops")}  # noqa: RUF012

    def __init__(self, world: World, name: str, end: End) -> None:
        super().__init__(world, name)
        self.end, self.pieces = end, (end.piece,)
        self.signal = world.track.stop_signals.get(end)
        self.white = False
        self.stopping = world.site.stopping_at(end)
        self._advance_m = self.stopping.distance_m + self.stopping.speed_mps * RUN_BEFORE_BRAKING_S
        world.reach_m = max(world.reach_m, self._advance_m)

    def lines_m(self) -> Iterable[tuple[Tram, float]]:
        """Each tram that faces it and has not wholly passed it, with the stop line's place on its path."""
        for tram in self.world.trams:
            yield from ((tram, leg.end_m) for leg in tram.legs + tram.ahead if leg.step.exit == self.end)

    def step(self) -> int | None:
        lines = list(self.lines_m())
        seen = [] if self.failed else lines
        self.supply("advance_loop", any(t.tail_m < at_m - self._advance_m <= t.front_m for t, at_m in seen))
        self.supply("stop_line_loop", any(at_m - STOP_LINE_LOOP_M <= t.front_m for t, at_m in seen))
        for tram, at_m in lines:
            if tram.front_m > at_m:
                tram.may_pass.discard(self.name)
        return None

    def stops(self, tram: Tram) -> Iterable[float]:
        distance_m = None if self.white or self.name in tram.may_pass else tram.distance_to_end(self.end)
        return () if distance_m is None else (distance_m,)

    def show(self, white: bool) -> None:
        if white != self.white:
            self.white = white
            self.world.note(f"{self.name} shows {'a white T' if white else 'stop'}")
            self.world.stir()

    def facts(self) -> Facts:
        return {f"{self.name}.shows_white": lambda: self.white}


class TrafficController(Equipment):
    follows_trams = False
    faults = {  # noqa: RUF012
        "gate_dead": Fault("has lost its gate"),
        "no_answer": Fault("does not report the road stopped"),
        "welded": Fault("reports the road stopped, whatever it is doing", survivable=False),
    }

    def __init__(self, world: World, name: str, lights: list[TLight]) -> None:
        super().__init__(world, name)
        self._street, self._lights = world.site.spec.streets[name], lights
        self._phase = "main"  # a road, "tram", or "intergreen"
        self._since_ms = 0
        self._road = "main"  # the last to have had green
        self._next, self._intergreen_ms = "side", INTERGREEN_MS
        self._calls: dict[TLight, None] = {}  # oldest first
        self._served: list[TLight] = []
        ways = [way for ways in world.ways.values() for way in ways]
        steps = {step for way in ways if way.name in self._street.reversals for step in way.steps}
        usual = {step for way in ways if way.name not in self._street.reversals for step in way.steps}
        self._against_traffic = {step for step in steps - usual if step.piece in self._street.over}
        # After a white T, for a tram that is too near to stop to get across.
        self._clearance_ms = max([INTERGREEN_MS, *(light.stopping.time_ms for light in lights)])

    def _told(self, subject: str, suffix: str) -> bool:
        return "gate_dead" not in self.failed and self.world.outputs.get(f"{subject}.{suffix}", False)

    @property
    def _must_hold(self) -> bool:
        return bool(self._street.reversals) and not self.output("road_free")

    def _has_priority(self, light: TLight) -> bool:
        """Road traffic is cut short only for a tram that will be able to go."""
        ways = self.world.ways.get(light.signal or "", ())
        announced = not ways or any(self._told(way.name, "announced") for way in ways)
        return announced and self._told(light.name, "points_detected")

    def step(self) -> int | None:
        for light in self._lights:
            if self._told(light.name, "advance") or self._told(light.name, "stop_line"):
                self._calls.setdefault(light)
            elif self._told(light.name, "cancel"):
                self._calls.pop(light, None)
        while (ends_ms := self._phase_ends_ms()) is not None and ends_ms <= self.world.now_ms:
            self._change_phase()
        for light in self._lights:
            called = self._phase == "tram" and light in self._served and light in self._calls
            light.show(called and self._told(light.name, "points_detected"))
        self.supply("controller_running", "gate_dead" not in self.failed)
        answers = self._phase == "tram" and self._must_hold and "no_answer" not in self.failed
        self.supply("road_stopped", answers or "welded" in self.failed)
        return ends_ms

    def _phase_ends_ms(self) -> int | None:
        if self._phase == "intergreen":
            return self._since_ms + self._intergreen_ms
        if self._phase in ROADS:
            urgent = self._must_hold or any(map(self._has_priority, self._calls))
            return self._since_ms + (LEAST_GREEN_MS if urgent else LONGEST_GREEN_MS)
        if self._must_hold:
            return None
        return self._since_ms + (LONGEST_WHITE_MS if self._calls.keys() & self._served else 0)

    def _change_phase(self) -> None:
        ended, other_road = self._phase, ROADS[self._road == "main"]
        self._since_ms = self.world.now_ms
        if ended == "intergreen":
            self._phase = self._next
            self._road = self._next if self._next in ROADS else self._road
            # Rail signals keep their trams apart. A T-light without one gets a phase to itself.
            oldest = next(iter(self._calls), None)
            alone = oldest and not oldest.signal and not self._must_hold
            self._served = [each for each in self._lights if (each is oldest if alone else each.signal)]
        elif ended == "tram":
            for light in self._served:  # a call that nothing cancelled is stale, unless its tram still waits
                self._calls.pop(light, None)
                if self._told(light.name, "stop_line"):
                    self._calls[light] = None
            self._phase, self._next, self._intergreen_ms = "intergreen", other_road, self._clearance_ms
        else:
            self._next = "tram" if self._calls or self._must_hold else other_road
            self._phase, self._intergreen_ms = "intergreen", INTERGREEN_MS
        self.world.note(f"{self.name} begins its {self._phase} phase")

    def judge(self) -> None:
        if self._phase not in ROADS:
            return
        for light in self._lights:
            for tram, at_m in light.lines_m():
                if tram.front_m - tram.moved_m <= at_m < tram.front_m:
                    self.world.accident(
                        "road_conflict", f"{tram.name} passes {light.name} into traffic", tram
                    )
        for tram in self.world.trams:
            if tram.moved_m and any(leg.step in self._against_traffic for leg in tram.legs):
                self.world.accident(
                    "road_conflict", f"{tram.name} reverses into traffic at {self.name}", tram
                )

    def facts(self) -> Facts:
        facts = {
            f"{self.name}.road_green": lambda: self._phase in ROADS,
            f"{self.name}.tram_phase": lambda: self._phase == "tram",
        }
        return facts | {f"{light.name}.demanded": partial(self._is_called, light) for light in self._lights}

    def _is_called(self, light: TLight) -> bool:
        return light in self._calls


def equipment(world: World) -> list[Equipment]:
    found: list[Equipment] = []
    for name, street in world.site.spec.streets.items():
        lights = [TLight(world, light, End(*at.rsplit(".", 1))) for light, at in street.t_lights.items()]
        found += [*lights, TrafficController(world, name, lights)]
    return found
