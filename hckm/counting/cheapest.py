"""The search for the number of clusters with the least cost. docs/number-of-clusters.md describes it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..clock import Clock
from ..errors import InfeasibleInstance, NoSolutionFound
from ..guarantee import NO_FACTOR
from ..model.instance import Instance
from ..model.solution import Solution
from ..pipeline import resume
from ..refine.lloyd import Lloyd
from ..refine.protocol import NoRefinement, Refinement
from ..typing import FloatArray, IntArray
from .family import Family, Solve
from .moves import Moves, crossed

_REFINEMENTS, _ROUNDS, _MOST_ATTEMPTS = 6, 4, 32
_FIRST_SHARE = 0.98  # of the most clusters. At the most, every size is forced.
_FIRST_STEP = 0.03  # of the clusters


def cheapest(
    family: Family, solve: Solve, refine: Refinement, clock: Clock, rng: np.random.Generator
) -> Solution:
    """It has the stages of the first solve, and then the rest of the search as the stage ``"count"``."""
    counts, search = family.counts, _Search(family, clock, rng)
    quick = refine if isinstance(refine, NoRefinement) else Lloyd()
    with clock.stage("count"):
        if len(counts) <= _REFINEMENTS:
            search.begin(solve, refine, len(counts))
            search.follow_estimates(quick)
        else:
            search.begin(solve, quick, 1)
            search.follow_estimates(quick)
            search.step_around(solve, refine)
    first, best = search.solutions[0], search.best
    tried = ", ".join(map(str, dict.fromkeys(search.tried)))

    def with_count(own: dict[str, float], total: float) -> dict[str, float]:
        stages = {stage: seconds for stage, seconds in own.items() if stage != "total"}
        return stages | {"count": total - own["total"], "total": total}

    return replace(
        best,
        guarantee=replace(best.guarantee, lambda1=NO_FACTOR, lambda2=NO_FACTOR),
        costs=first.costs | {"count": best.cost},
        timings=with_count(first.timings, clock.wall["count"]),
        cpu_timings=with_count(first.cpu_timings, clock.cpu["count"]),
        representing_set=None,
        placement=None,
        history=clock.history(best.cost),
        plan=(first.plan or {}) | {"count": f"tried {tried} clusters, of {counts[0]} to {counts[-1]}"},
    )


class _Search:
    def __init__(self, family: Family, clock: Clock, rng: np.random.Generator) -> None:
        self.family, self.clock, self.rng = family, clock, rng
        self.solutions: list[Solution] = []  # the first, and the best if that is another
        self.tried: list[int] = []

    @property
    def best(self) -> Solution:
        return self.solutions[-1]

    @property
    def k(self) -> int:
        return len(self.best.centers)

    def begin(self, solve: Solve, refine: Refinement, wanted: int) -> None:
        """Solve for so many numbers of clusters, from near the most on down. Demands may rule some out."""
        counts, failure = self.family.counts, None
        first = counts.index(max(counts[0], round(_FIRST_SHARE * counts[-1])))
        likely = dict.fromkeys(max(0, first + 1 - 2**step) for step in range(first.bit_length() + 1))
        for attempts, at in enumerate(likely | dict.fromkeys(range(len(counts))), 1):
            share = 1 / (wanted - len(self.tried)) if wanted > 1 else 0.5
            try:
                self._keep(solve(self.family.instance(counts[at], self.clock.part(share)), refine))
            except (InfeasibleInstance, NoSolutionFound) as error:
                failure = failure if isinstance(failure, NoSolutionFound) else error
            if self.solutions and (len(self.tried) == wanted or self.clock.expired()):
                return
            if isinstance(failure, NoSolutionFound) and (attempts >= _MOST_ATTEMPTS or self.clock.expired()):
                break
        if failure is not None and not self.solutions:
            raise self.family.for_all(failure)

    def follow_estimates(self, refine: Refinement) -> None:
        """Where the points form clumps, the estimates tell the clusters that are too many or too few."""
        trust = 1.0  # The estimates take no heed of the upper limit, so they can go too far.
        for _ in range(_ROUNDS):
            before, longest = self.best.cost, 0
            for change in (lambda moves: -moves.needless, lambda moves: moves.divisible):
                if not self.clock.expired() and (step := round(trust * change(moves := self._moves()))):
                    self._cross(self._moved(moves, step, refine, 0.25))
                    longest = max(longest, abs(step))
            if self.best.cost > 0.995 * before:
                if longest <= max(2, _FIRST_STEP * self.k):
                    return
                trust /= 2

    def step_around(self, solve: Solve, refine: Refinement) -> None:
        """A step that gains is repeated, and after one that does not it turns round and shrinks.

        Once the steps have been tried in vain, fresh solves for nearby numbers take their place.
        """
        if not self.clock.expired():
            self._keep(self._resumed(self.best.labels, refine, 1 / _REFINEMENTS))
        size, vain, fresh = _FIRST_STEP * self.k, set[int](), set[int]()
        sign = 1 if self.k < self.tried[0] else -1  # The estimates tend to dissolve too many.
        for left in range(_REFINEMENTS - 1, 0, -1):
            if self.clock.expired():
                return
            before, sign = self.best.cost, sign if self.k + sign in self.family.counts else -sign
            if (step := sign * max(1, round(size))) not in vain:
                found = self._moved(self._moves(), step, refine, 1 / left)
            else:
                fresh.add(k := min(set(self.family.counts) - fresh, key=lambda k: (abs(k - self.k), k)))
                found = None
                with suppress(InfeasibleInstance, NoSolutionFound):
                    found = solve(self.family.instance(k, self.clock.part(1 / left)), refine)
            self._cross(found)
            if found is None or found.cost >= before:
                size, sign = size * 0.6, -sign
            elif found.cost < 0.9 * before:
                size = 1.4 * max(size, 1)
            vain = vain | {step} if self.best.cost > 0.999 * before else set()

    def _moves(self) -> Moves:
        return Moves(self.family.instance(self.k, Clock()), self.best.labels)

    def _moved(self, moves: Moves, step: int, refine: Refinement, share: float) -> Solution | None:
        counts = self.family.counts
        return self._resumed(moves.to(min(max(self.k + step, counts[0]), counts[-1])), refine, share)

    def _cross(self, found: Solution | None) -> None:
        """Keep the best of it, the best so far, and their crossing."""
        old = self.best
        self._keep(found)
        if found is not None:
            instance = self.family.instance(self.k, Clock())  # Its costs are those of any k.
            labels = crossed(old.labels, found.labels, _costs(instance, old) - _costs(instance, found))
            self._keep(None if labels is None else self._resumed(labels, NoRefinement(), 1))

    def _resumed(self, labels: IntArray, refine: Refinement, share: float) -> Solution | None:
        with suppress(InfeasibleInstance, NoSolutionFound):
            instance = self.family.instance(int(labels.max()) + 1, self.clock.part(share))
            return resume(instance, labels, refine, self.rng)
        return None

    def _keep(self, found: Solution | None) -> None:
        if found is None:
            return
        self.tried.append(len(found.centers))
        self.clock.report(len(self.tried) / (2 * (_ROUNDS + _REFINEMENTS)))
        if not self.solutions or found.cost < self.best.cost:
            self.solutions[1:] = [found]
            self.clock.found(found.cost)


def _costs(instance: Instance, solution: Solution) -> FloatArray:
    places = instance.metric.places
    centers = solution.centers if places is None else places.addresses[solution.facilities]
    return instance.objective.own_costs(solution.labels, centers)
