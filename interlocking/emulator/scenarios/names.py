"""Finds every name in a scenario that its site does not have, before anything runs."""

from collections.abc import Collection, Mapping

from interlocking.emulator.scenarios.schema import NewTram, Orders, ScenarioFile, Step
from interlocking.emulator.simulation import Simulation
from interlocking.files.document import Document, Keys
from interlocking.files.errors import InputError, Problem, unknown
from interlocking.files.salvage import Salvage, mentions, unknown_in
from interlocking.site.build import read_end
from interlocking.site.movement import plan_movement
from interlocking.site.schema.terms import Spot
from interlocking.site.track import ENDS


def wired_to(simulation: Simulation) -> Mapping[str, list[str]]:
    """The inputs and outputs that an outage takes, by each name that it may be given."""
    program = simulation.logic.program
    tags = [*program.inputs, *program.outputs]
    wired: dict[str, list[str]] = {}
    for tag in tags:
        for name in {tag, tag.partition(".")[0]}:
            wired.setdefault(name, []).append(tag)
    return wired | {"site": tags}


class _Names:
    def __init__(self, document: Document[ScenarioFile], simulation: Simulation) -> None:
        self.document = document
        self.logic = simulation.logic
        self.world = simulation.world
        self.wired = wired_to(simulation)
        self.trams: set[str] = set()
        self.problems: list[Problem] = []

    def refuse(self, cause: str, keys: Keys) -> None:
        self.problems.append(Problem(self.document.place(*keys), cause))

    def known(self, kind: str, name: str, names: Collection[str], keys: Keys) -> bool:
        if name not in names:
            self.refuse(unknown(kind, name, names), keys)
        return name in names

    def spot(self, spot: Spot, keys: Keys) -> bool:
        pieces = self.world.track.pieces
        if not self.known("piece", spot.piece, pieces, keys):
            return False
        if spot.at > pieces[spot.piece].length:
            self.refuse(f"{spot.piece} is only {pieces[spot.piece].length:g}m long", keys)
        return True

    def orders(self, orders: Orders, keys: Keys) -> None:
        for code in orders.code or ():
            self.known("code", code, self.world.codes, (*keys, "code"))
        for signal in orders.passes:
            stoppers = {*self.world.signals, *(equipment.name for equipment in self.world.equipment)}
            self.known("signal", signal, stoppers - self.world.track.pieces.keys(), (*keys, "passes"))
        for index, stop in enumerate(orders.stops):
            self.spot(stop, (*keys, "stops", index))

    def tram(self, tram: NewTram, keys: Keys) -> None:
        track = self.world.track
        if tram.name in self.trams:
            self.refuse(f"there is already a tram '{tram.name}'", keys)
        self.trams.add(tram.name)
        self.orders(tram, keys)
        if tram.enters is not None:
            end = read_end(tram.enters, dict(track.pieces))
            if isinstance(end, str) or not track.is_boundary(end):
                self.refuse(end if isinstance(end, str) else f"{end} is not a boundary", (*keys, "enters"))
        if tram.waits_at is not None:
            self.known("signal", tram.waits_at, track.stopping, (*keys, "waits_at"))
        if tram.stands and self.spot(tram.stands, (*keys, "stands")):
            self.known(
                "end", tram.stands.towards, ENDS[track.pieces[tram.stands.piece].kind], (*keys, "stands")
            )

    def choices(self, kind: str, chosen: Mapping[str, str], keys: Keys) -> None:
        offered: dict[str, list[str]] = {}
        for equipment in self.world.equipment:
            offered.setdefault(equipment.name, []).extend(getattr(equipment, f"{kind}s"))
        for name, choice in chosen.items():
            if self.known("equipment", name, offered, keys) and choice not in offered[name]:
                has = ", ".join(offered[name]) or "none"
                self.refuse(f"{unknown(kind, choice, offered[name])} ({name} has {has})", keys)

    def step(self, step: Step, keys: Keys) -> None:
        program = self.logic.program
        if step.tram:
            self.tram(step.tram, (*keys, "tram"))
        if step.drive:
            self.known("tram", step.drive.tram, self.trams, keys)
            self.orders(step.drive, (*keys, "drive"))
        for tag in step.command:
            self.known("command", tag, self.logic.commands, keys)
        if step.movement:
            try:
                plan_movement(self.logic.site, step.movement.wanted, ())
            except ValueError as error:
                self.refuse(str(error), (*keys, "movement"))
            for name in step.movement.worked_locally:
                self.known("crossing", name, self.logic.site.spec.crossings, (*keys, "movement"))
        self.choices("fault", step.fault, keys)
        self.choices("action", step.do, keys)
        for name in step.mend:
            self.known("equipment", name, [equipment.name for equipment in self.world.equipment], keys)
        for tag, value in step.set.items():
            accepted = () if value == "invalid" else set(program.requests) - self.logic.commands.keys()
            self.known("input", tag, [*program.inputs, *accepted], keys)
        for name in step.outage + step.restore:
            self.known("equipment", name, self.wired, keys)


class ScenarioSalvage(Salvage[ScenarioFile]):
    """What depends on what in a scenario: everything on its site, and steps on the trams that come before."""

    schema = ScenarioFile
    stand_ins = {"format": "1", "name": "?", "steps": []}  # noqa: RUF012
    naming = ("name", "tram")

    def is_harmless(self, keys: Keys) -> bool:
        return keys[0] in ("name", "principles")

    def follows(self, cause: str, keys: Keys) -> bool:
        missing = unknown_in(cause)
        nameless = any(each[-1] == "name" and len(each) > 1 for each in self.aside)
        if ("site",) in self.aside or mentions(self.unread, "site:"):
            return True
        if missing and missing.kind in ("tram", "tag or fact"):
            return nameless or self.is_lost(missing.name.partition(".")[0])
        return super().follows(cause, keys)


def check_names(document: Document[ScenarioFile], simulation: Simulation) -> None:
    names, spec = _Names(document, simulation), document.value
    for key in ("lies", "throws"):
        for points in getattr(spec, key):
            names.known("points", points, simulation.world.points, (key, points))
    for index, tram in enumerate(spec.trams):
        names.tram(tram, ("trams", index))
    for index, step in enumerate(spec.steps):
        names.step(step, ("steps", index))
    if not any(step.can_fail for step in spec.steps):
        names.refuse("this scenario expects nothing, so it could not fail: add an `expect` step", ())
    if names.problems:
        raise InputError(*names.problems)
