"""Proof by induction: the largest part of a set of goals that holds itself up.

A goal is proved if it holds after the first scan, and after any scan that follows one after which all the
surviving goals held. A goal that fails is dropped, and those that may have leant on it are tried again.
Properties and candidate invariants are goals alike, so nothing is assumed that is not also proved.

The earlier of the two scans starts from any state at all. So a goal may read inputs, and whatever one scan
makes true by itself (a signal that shows proceed has its route set) needs no candidate.
"""

from collections.abc import Callable, Iterable

from interlocking.proof.aig import Aig
from interlocking.proof.solver import Solver


class Induction:
    def __init__(self, model: Aig, goals: Iterable[int], solver: Solver) -> None:
        self.model, self.solver = model, solver
        self.goals = list(dict.fromkeys(goals))
        self.dropped: dict[int, int] = {}  # a goal, and the round in which it failed; 0 is the first scan
        aig = self.aig = Aig()
        inputs = {leaf: aig.input("") for leaf in model.names if leaf not in model.latches}
        # Each of these maps the model's literals to their values in one scan.
        self.first = aig.graft(model, inputs)
        self.earlier = aig.graft(model, {leaf: aig.input("") for leaf in model.names})
        carried = {latch: self.earlier[holds] for latch, holds in model.latches.items()}
        self.later = aig.graft(model, inputs | carried)

    def run(self, progress: Callable[[str], None]) -> set[int]:
        """The goals that are proved."""
        alive, round_ = self.goals, 0
        while True:
            progress(f"induction, round {round_}: {len(alive)} of {len(self.goals)} goals stand")
            holds = self.solver.impossible(self.aig, self.failures(alive, round_))
            if round_ and all(holds):
                return set(alive)
            self.dropped |= {goal: round_ for goal, held in zip(alive, holds, strict=True) if not held}
            alive, round_ = [goal for goal in alive if goal not in self.dropped], round_ + 1

    def failures(self, goals: Iterable[int], round_: int) -> list[int]:
        """For each goal, the condition on which it fails in this round."""
        if round_ == 0:
            return [self.first[goal ^ 1] for goal in goals]
        alive = (goal for goal in self.goals if self.dropped.get(goal, round_) >= round_)
        assumed = self.aig.all_of(self.earlier[goal] for goal in alive)
        return [self.aig.both(assumed, self.later[goal ^ 1]) for goal in goals]
