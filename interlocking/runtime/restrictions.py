"""What the retained store means for this site, and the alarms for where the two disagree."""

from interlocking.ladder.program import Program
from interlocking.recorder.rows import Change
from interlocking.runtime.alarms import Alarms
from interlocking.runtime.gates import Door
from interlocking.runtime.own_alarms import GATE_ISOLATED, UNREADABLE, WITHOUT_EQUIPMENT
from interlocking.runtime.retained import Keeper


class Restrictions:
    def __init__(self, program: Program, doors: dict[str, Door], keeper: Keeper, alarms: Alarms) -> None:
        self._coils = {program.index[tag]: tag for tag in program.retained}
        self._doors, self._keeper, self._alarms = doors, keeper, alarms

    def standing(self) -> list[str]:
        return [tag for tag in self._coils.values() if tag in self._keeper.held.coils]

    def announce(self) -> None:
        """At start. What the site no longer has stays in the store until an operator has seen it."""
        held = self._keeper.held
        if self._keeper.was_unreadable:
            self._alarms.stand_until_acknowledged(UNREADABLE.of())
        for gate in held.isolated_gates.intersection(self._doors):
            self.isolate(gate, True)
        coils, gates = (
            held.coils.difference(self._coils.values()),
            held.isolated_gates.difference(self._doors),
        )
        if coils or gates:
            names = ", ".join([*sorted(coils), *(f"isolation of gate {gate}" for gate in sorted(gates))])
            alarm = WITHOUT_EQUIPMENT.because(names)
            self._alarms.stand_until_acknowledged(alarm, lambda: self._forget(coils, gates))

    def follow(self, change: Change) -> None:
        on, off = ({self._coils[slot] for slot in slots if slot in self._coils} for slots in change)
        if on or off:
            self._keeper.hold(self._keeper.held._replace(coils=(self._keeper.held.coils - off) | on))

    def isolate(self, gate: str, on: bool) -> None:
        self._doors[gate].isolated = on
        held = self._keeper.held
        gates = held.isolated_gates | {gate} if on else held.isolated_gates - {gate}
        self._keeper.hold(held._replace(isolated_gates=gates))
        self._alarms.set(GATE_ISOLATED.of(gate), on)

    def _forget(self, coils: frozenset[str], gates: frozenset[str]) -> None:
        held = self._keeper.held
        self._keeper.hold(held._replace(coils=held.coils - coils, isolated_gates=held.isolated_gates - gates))
