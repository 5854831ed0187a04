"""Plays a scenario's steps, one after another."""

from collections.abc import Callable

from interlocking.emulator.model.driver import SHORT_OF_STOP_M
from interlocking.emulator.model.tram import Stop, Tram
from interlocking.emulator.scenarios.conditions import Condition, all_facts
from interlocking.emulator.scenarios.names import check_names, wired_to
from interlocking.emulator.scenarios.schema import Drive, Movement, NewTram, Orders, ScenarioFile, Step
from interlocking.emulator.simulation import Simulation
from interlocking.emulator.timeline import clock_text, timeline
from interlocking.files.document import Document
from interlocking.files.durations import duration_text
from interlocking.files.errors import Place
from interlocking.principles.logic import Logic
from interlocking.recorder.why import obstacles_to
from interlocking.site.movement import plan_movement
from interlocking.site.procedure import keying, protecting
from interlocking.site.track import FIRST_ENDS, End

_SETTLING_MS = 2000  # after start-up locking, before time 0
_LATE_MS = 1000  # steps take a scan or two, so several may share one `at`
_ROOM_MS = 120_000
_AWAITED = {"set": "set", "available": "available", "proceed": "proceed", "shows_proceed": "proceed"}


class _Failed(Exception):
    def __init__(self, cause: str, place: Place | None = None) -> None:
        self.cause = cause
        self.place = place


class Play:
    def __init__(self, document: Document[ScenarioFile], logic: Logic) -> None:
        self.document = document
        self.spec = spec = document.value
        self.simulation = Simulation(logic, spec.seed)
        self.world = world = self.simulation.world
        check_names(document, self.simulation)
        new_trams = [*spec.trams, *(step.tram for step in spec.steps if step.tram)]
        self.trams = {
            new.name: Tram(new.name, new.length or world.site.vehicle_length_m) for new in new_trams
        }
        facts = all_facts(self.simulation, self.trams)
        self.conditions = {
            index: Condition(text, document.place("steps", index), facts)
            for index, step in enumerate(spec.steps)
            if (text := step.always if step.expect is None else step.expect) is not None
        }
        self.zero_ms = 0
        self._always: list[Condition] = []
        self._foreseen = {step.accident for step in spec.steps}

    def failure(self) -> list[str]:
        """Plays it. Returns nothing if it passes, else the cause and the timeline that led to it."""
        place = self.document.place("name")
        try:
            self._begin()
            for index, step in enumerate(self.spec.steps):
                place = self.document.place("steps", index)
                self._step(step, self.conditions.get(index))
                self._watch()
        except _Failed as failed:
            named = [name for condition in self.conditions.values() for name in condition.names]
            when = clock_text(self.world.now_ms - self.zero_ms)
            cause = f"{failed.place or place}: at {when}, {failed.cause}"
            return [cause, *timeline(self.simulation, self.zero_ms, named)]
        return []

    def _begin(self) -> None:
        site = self.world.site
        for name, lie in self.spec.lies.items():
            self.world.points[name].put(lie)
        for name, throw_ms in self.spec.throws.items():
            self.world.points[name].throw_ms = throw_ms
        for new in self.spec.trams:
            self._add(new)
        for equipment in self.world.equipment:
            equipment.step()
        if self.spec.begins == "running" and site.track.pieces:
            self._run(site.startup_ms + site.spec.timing.steady + _SETTLING_MS)
            self.zero_ms = self.world.now_ms

    def _watch(self) -> bool:
        for accident in self.world.accidents:
            if accident.kind not in self._foreseen:
                raise _Failed(str(accident))
        for condition in self._always:
            if not condition.holds():
                raise _Failed(
                    f"expected always {condition.text}, but {condition.readings()}", condition.place
                )
        return False

    def _run(self, for_ms: int, done: Callable[[], bool] = lambda: False) -> bool:
        return self.simulation.run(self.world.now_ms + for_ms, lambda: self._watch() or done())

    def _step(self, step: Step, condition: Condition | None) -> None:
        if step.at is not None:
            wait_ms = self.zero_ms + step.at - self.world.now_ms
            if wait_ms < -_LATE_MS:
                raise _Failed(f"this step is too late for {duration_text(step.at)}")
            self._run(wait_ms)
        if condition and step.always is not None:
            self._always.append(condition)
        elif condition:
            self._expect(step, condition)
        elif step.accident:
            self._expect_accident(step)
        elif step.tram:
            self._add(step.tram)
        elif step.drive:
            self._drive(step.drive)
        elif step.command:
            self._command(step)
        elif step.movement:
            self._protect(step.movement)
        elif step.restart:
            self.simulation.restart(step.restart.down, step.restart.store == "kept")
            self._run(step.restart.down + self.world.site.spec.cycle)
        elif step.wait is not None:
            self._run(step.wait)
        else:
            self._disturb_equipment(step)
            self._disturb_wiring(step)

    def _expect(self, step: Step, condition: Condition) -> None:
        if not self._run(step.within or 0, condition.holds):
            within = f" within {duration_text(step.within)}" if step.within else ""
            raise _Failed(
                f"expected {condition.text}{within}, but {condition.readings()}{self._why(condition)}"
            )
        if step.throughout and self._run(step.throughout, lambda: not condition.holds()):
            span = duration_text(step.throughout)
            raise _Failed(f"expected {condition.text} throughout {span}, but {condition.readings()}")

    def _why(self, condition: Condition) -> str:
        """What is in the way of each route or signal that was awaited."""
        simulation, said = self.simulation, []
        for subject, _, fact in (name.rpartition(".") for name in condition.names):
            coil = f"{subject}.{_AWAITED.get(fact)}"
            if coil in simulation.scanner.index and not simulation.value(coil):
                said += [
                    each.text for each in obstacles_to(simulation.logic.program, simulation.search(), coil)
                ]
        return "".join(f"\n  {text}" for text in dict.fromkeys(said))

    def _expect_accident(self, step: Step) -> None:
        def happened() -> bool:
            return any(
                a.kind == step.accident and (step.saying or "") in a.text for a in self.world.accidents
            )

        if not self._run(step.within or 0, happened):
            saying = f" saying '{step.saying}'" if step.saying else ""
            raise _Failed(f"expected a {step.accident}{saying}, but there was none")

    def _command(self, step: Step) -> None:
        simulation = self.simulation
        self.world.note(f"the operator asks {', '.join(step.command)}")
        for tag, taken in simulation.command(list(step.command), self._watch).items():
            answer, wanted = "taken" if taken else "refused", step.command[tag] or "taken"
            if wanted not in (answer, "either"):
                if not taken:
                    answer += f": {simulation.search().refusal(simulation.logic.commands[tag].answer)}"
                raise _Failed(f"expected {tag} to be {wanted}, but it was {answer}")

    def _protect(self, movement: Movement) -> None:
        """As on the panel, a key that is refused shows only when the movement is not authorised."""
        simulation, logic = self.simulation, self.simulation.logic
        occupied = [
            section for section in logic.site.track.sections if simulation.value(f"{section}.occupied")
        ]
        plan = plan_movement(logic.site, movement.wanted, occupied)
        self.world.note(f"the operator protects a movement from {movement.start} to {movement.limit}")
        for commands in (protecting(plan, movement.worked_locally), keying(logic.site, plan)):
            simulation.command(commands, self._watch)

    def _disturb_equipment(self, step: Step) -> None:
        for equipment in self.world.equipment:
            if (fault := step.fault.get(equipment.name, "")) in equipment.faults:
                self.world.fail(equipment, fault)
            if equipment.name in step.mend:
                self.world.mend(equipment)
            if (action := step.do.get(equipment.name, "")) in equipment.actions:
                self.world.act(equipment, action)

    def _disturb_wiring(self, step: Step) -> None:
        wiring, wired = self.simulation.wiring, wired_to(self.simulation)
        for tag, value in step.set.items():
            self.world.note(f"{tag} is set {value}")
            wiring.invalidate(tag, value == "invalid")
            self.world.force(tag, {"on": True, "off": False}.get(value))
        for name in step.outage:
            self.world.note(f"the rack of {name} falls silent")
            wiring.cut(wired[name])
        for name in step.restore:
            self.world.note(f"the rack of {name} answers again")
            wiring.restore(wired[name])

    def _add(self, new: NewTram) -> None:
        world, tram = self.world, self.trams[new.name]
        tram.codes = ()
        _give(tram, new)
        if new.enters:
            boundary = End(*new.enters.rsplit(".", 1))
            if not self._run(_ROOM_MS, lambda: world.has_room_at(boundary)):
                raise _Failed(f"there is no room for {new.name} to enter at {boundary}")
            world.enter(tram, boundary)
        elif new.waits_at:
            world.stand(tram, world.track.signal_ends[new.waits_at], SHORT_OF_STOP_M)
        elif berth := new.stands:
            length_m = world.track.pieces[berth.piece].length
            tram.held = True
            short_m = berth.at if berth.towards in FIRST_ENDS else length_m - berth.at
            world.stand(tram, End(berth.piece, berth.towards), short_m)

    def _drive(self, drive: Drive) -> None:
        tram = self.trams[drive.tram]
        if tram.gone:
            raise _Failed(f"{tram.name} has already left")
        if drive.do == "reverse" and not tram.standing:
            raise _Failed(f"{tram.name} cannot reverse, as it is moving")
        if drive.do == "stop":
            tram.held = True
        elif drive.do == "vanish":
            self.world.remove(tram, "is lifted off the track")
        elif drive.do == "go":
            self.world.go(tram)
        elif drive.do == "reverse":
            if tram.at_stop:
                del tram.stops[0]
            self.world.drivers[tram].change_ends()
            self.world.go(tram)
        _give(tram, drive)
        self.world.stir()


def _give(tram: Tram, orders: Orders) -> None:
    if orders.code is not None:
        tram.codes = orders.code
    if orders.on_sight is not None:
        tram.on_sight = orders.on_sight
    tram.top_speed_mps = orders.speed or tram.top_speed_mps
    tram.stops += [Stop(stop, stop.dwell, stop.reverse) for stop in orders.stops]
    tram.may_pass.update(orders.passes)
