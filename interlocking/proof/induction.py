"""Proof by induction: the largest part of a set of goals that holds itself up.

A goal is proved if it holds after the first scan, and after any scan that follows one after which all the
surviving goals held. A goal that fails is dropped, and the rest are tried again without it. Properties and
candidate invariants are goals alike, so nothing is assumed that is not also proved.

The earlier of the two scans starts from any state at all. So a goal may read inputs, and whatever one scan
makes true by itself (a signal that shows proceed has its route set) needs no candidate.

Assuming every goal for every other takes quadratic time. On a large site a goal is first tried with its
neighbours alone, on a model in which distant tags are free. That is sound because it assumes less.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain

from interlocking.proof.aig import Aig
from interlocking.proof.solver import Solver

_STRETCH = 300  # neighbouring goals that share their assumptions
_REACH = 3  # stretches on either side that are assumed
_REGION = 16  # stretches that share a cut of the model
_MARGIN = 2  # stretches beyond the reach whose logic is kept in it
_BUNDLE = 6  # goals that share one question, and so its overhead


def _two_scans(aig: Aig, model: Aig) -> tuple[list[int], list[int]]:
    """The model's literals in a scan from any state, and in the scan after it."""
    earlier = aig.graft(model, {leaf: aig.input("") for leaf in model.names})
    inputs = {leaf: aig.input("") for leaf in model.names if leaf not in model.latches}
    return earlier, aig.graft(
        model, inputs | {latch: earlier[holds] for latch, holds in model.latches.items()}
    )


class Induction:
    def __init__(
        self, model: Aig, goals: Mapping[int, float | None], nodes: Mapping[int, float], solver: Solver
    ) -> None:
        """Each goal comes with its place along the site, if it has one. So do the nodes of the site's tags."""
        self.model, self.solver, self._nodes = model, solver, nodes
        self._places = {goal: at for goal, at in goals.items() if at is not None}
        self._regions: dict[int, tuple[dict[int, int], dict[int, int]]] = {}
        placed = [goal for _, goal in sorted((at, goal) for goal, at in self._places.items())]
        self._stretches = [placed[start : start + _STRETCH] for start in range(0, len(placed), _STRETCH)]
        self._unplaced = sorted(goal for goal, place in goals.items() if place is None)
        self.goals = self._unplaced + placed
        self.dropped: dict[int, int] = {}  # a goal, and the round in which it failed; 0 is the first scan
        self._answers: dict[int, bool] = {}
        aig = self.aig = Aig()
        # Each of these maps the model's literals to their values in one scan.
        self.first = aig.graft(
            model, {leaf: aig.input("") for leaf in model.names if leaf not in model.latches}
        )
        self.earlier, self.later = _two_scans(aig, model)

    def run(self, progress: Callable[[str], None]) -> set[int]:
        """The goals that are proved."""
        round_ = 0
        while True:
            alive = self._alive(self.goals, round_)
            progress(f"induction, round {round_}: {len(alive)} of {len(self.goals)} goals stand")
            doubtful = (
                self._unproved_nearby(round_) if round_ and len(self._stretches) > 2 * _REACH else alive
            )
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

    def _region(self, number: int) -> tuple[dict[int, int], dict[int, int]]:
        """The goals in and around a region, in two scans of a model from which the rest of the site is cut away."""
        if number not in self._regions:
            first, last = number * _REGION - _REACH, (number + 1) * _REGION + _REACH
            goals = [*self._unplaced, *chain(*self._stretches[max(0, first) : last])]
            before, beyond = self._stretches[: max(0, first - _MARGIN)], self._stretches[last + _MARGIN :]
            low = self._places[before[-1][-1]] if before else -math.inf
            high = self._places[beyond[0][0]] if beyond else math.inf
            part, copy = self.model.cut(
                goals, {node for node, at in self._nodes.items() if not low <= at <= high}
            )
            earlier, later = _two_scans(self.aig, part)
            self._regions[number] = {g: earlier[copy[g]] for g in goals}, {g: later[copy[g]] for g in goals}
        return self._regions[number]

    def _unproved_nearby(self, round_: int) -> list[int]:
        aig, unplaced = self.aig, self._alive(self._unplaced, round_)
        stretches = [self._alive(stretch, round_) for stretch in self._stretches]
        bundles, failures = [], []
        for number, goals in enumerate(stretches):
            earlier, later = self._region(number // _REGION)
            near = (unplaced, *stretches[max(0, number - _REACH) : number + _REACH + 1])
            assumed = aig.all_of(aig.all_of(earlier[goal] for goal in stretch) for stretch in near)
            for start in range(0, len(goals), _BUNDLE):
                bundles.append(goals[start : start + _BUNDLE])
                failures.append(aig.both(assumed, aig.any_of(later[goal] ^ 1 for goal in bundles[-1])))
        return unplaced + self._unproved(bundles, failures)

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
