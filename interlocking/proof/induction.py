"""Proof by induction: the largest part of a set of goals that holds itself up.

A goal is proved if it holds after the first scan, and after any scan that follows one after which all the
surviving goals held. A goal that fails is dropped, and the rest are tried again without it. Properties and
candidate invariants are goals alike, so nothing is assumed that is not also proved.

The earlier of the two scans starts from any state at all. So a goal may read inputs, and whatever one scan
makes true by itself (a signal that shows proceed has its route set) needs no candidate.

Assuming every goal for every other takes quadratic time. On a large site a goal is first tried with its
neighbours alone, which is sound because it assumes less.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain

from interlocking.proof.aig import Aig
from interlocking.proof.solver import Solver

_STRETCH = 300  # neighbouring goals that share their assumptions
# How many stretches on either side are assumed, and how many goals share one question and so its overhead.
_TRIES = ((2, 25), (5, 1))


class Induction:
    def __init__(self, model: Aig, goals: Mapping[int, float | None], solver: Solver) -> None:
        """Each goal comes with its place along the site, if it has one."""
        self.model, self.solver = model, solver
        placed = [goal for _, goal in sorted((at, goal) for goal, at in goals.items() if at is not None)]
        self._stretches = [placed[start : start + _STRETCH] for start in range(0, len(placed), _STRETCH)]
        self._unplaced = sorted(goal for goal, place in goals.items() if place is None)
        self.goals = self._unplaced + placed
        self.dropped: dict[int, int] = {}  # a goal, and the round in which it failed; 0 is the first scan
        self._answers: dict[int, bool] = {}
        aig = self.aig = Aig()
        inputs = {leaf: aig.input("") for leaf in model.names if leaf not in model.latches}
        # Each of these maps the model's literals to their values in one scan.
        self.first = aig.graft(model, inputs)
        self.earlier = aig.graft(model, {leaf: aig.input("") for leaf in model.names})
        carried = {latch: self.earlier[holds] for latch, holds in model.latches.items()}
        self.later = aig.graft(model, inputs | carried)

    def run(self, progress: Callable[[str], None]) -> set[int]:
        """The goals that are proved."""
        round_ = 0
        while True:
            alive = self._alive(self.goals, round_)
            progress(f"induction, round {round_}: {len(alive)} of {len(self.goals)} goals stand")
            doubtful = self._unproved_nearby(round_) if round_ and len(self._stretches) > 3 else alive
            failed = self._unproved([[goal] for goal in doubtful], self.failures(doubtful, round_))
            if round_ and not failed:
                return set(alive)
            self.dropped |= dict.fromkeys(failed, round_)
            round_ += 1

    def failures(self, goals: Iterable[int], round_: int) -> list[int]:
        """For each goal, the condition on which it fails in this round."""
        if round_ == 0:
            return [self.first[goal ^ 1] for goal in goals]
        assumed = self.aig.all_of(self.earlier[goal] for goal in self._alive(self.goals, round_))
        return [self.aig.both(assumed, self.later[goal ^ 1]) for goal in goals]

    def _alive(self, goals: Iterable[int], round_: int) -> list[int]:
        return [goal for goal in goals if self.dropped.get(goal, round_) >= round_]

    def _unproved_nearby(self, round_: int) -> list[int]:
        aig = self.aig
        stretches = [self._alive(stretch, round_) for stretch in self._stretches]
        held = [aig.all_of(self.earlier[goal] for goal in stretch) for stretch in stretches]
        unplaced = self._alive(self._unplaced, round_)
        everywhere = aig.all_of(self.earlier[goal] for goal in unplaced)
        for reach, size in _TRIES:
            bundles, failures = [], []
            for number, goals in enumerate(stretches):
                assumed = aig.all_of([everywhere, *held[max(0, number - reach) : number + reach + 1]])
                for start in range(0, len(goals), size):
                    bundles.append(goals[start : start + size])
                    failures.append(aig.both(assumed, aig.any_of(self.later[g ^ 1] for g in bundles[-1])))
            doubtful = set(self._unproved(bundles, failures))
            stretches = [[goal for goal in goals if goal in doubtful] for goals in stretches]
        return list(chain(unplaced, *stretches))

    def _unproved(self, bundles: Sequence[Sequence[int]], failures: Sequence[int]) -> list[int]:
        """A question that no dropped goal has changed is the same literal, and is not asked again."""
        new = [failure for failure in failures if failure not in self._answers]
        self._answers.update(zip(new, self.solver.impossible(self.aig, new), strict=True))
        return [
            goal
            for bundle, failure in zip(bundles, failures, strict=True)
            if not self._answers[failure]
            for goal in bundle
        ]
