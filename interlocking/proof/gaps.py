"""For those who write principles: what induction dropped, and the state that breaks each."""

from collections.abc import Iterator, Mapping, Set

from interlocking.proof.induction import Induction
from interlocking.proof.result import Gap

_MOST_SHOWN = 30  # of each kind; every state is a further question to ABC


def gaps(induction: Induction, names: Mapping[int, str], properties: Set[int]) -> Iterator[Gap]:
    """Earliest round first, since later gaps often follow from earlier ones."""
    shown = {True: 0, False: 0}
    for goal, round_ in induction.dropped.items():
        kind = goal in properties
        shown[kind] += 1
        yield Gap(names[goal], kind, round_, _state(induction, goal) if shown[kind] <= _MOST_SHOWN else [])


def _state(induction: Induction, goal: int) -> list[str]:
    """The latches and inputs that make the goal fail. If no run can reach them together, say so in a hint."""
    round_, solver = induction.dropped[goal], induction.solver
    answer = solver.reach(induction.aig, induction.failures([goal], round_), "bmc3 -F 2", solver.left_s)
    if not answer.scans:
        return []
    [unrolled] = induction.aig.simulate(answer.scans)
    values = [unrolled[literal] for literal in (induction.later if round_ else induction.first)]
    leaves = induction.model.reasons([goal], values)
    leaves.sort(key=lambda leaf: (leaf not in induction.model.latches, not values[leaf]))
    return [("" if values[leaf] else "not ") + induction.model.names[leaf] for leaf in leaves]
