"""Simulated annealing over tiny instances, towards the worst exact ratio."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from tqdm import tqdm

import hckm
from hckm import Factor
from hckm.checks import option, real_number, whole_number

from ..references.audit import audit
from ..references.denominators import references_for
from .files import WorstCase
from .moves import Candidate, neighbour, random_start

STAGES = ("update", "partition")
_MAX_POINTS, _MAX_CLUSTERS = 1_000, 8
_MAX_CHAINS, _STEPS_PER_CHAIN = 64, 400
_FIRST_TEMPERATURE = 0.03  # in units of log ratio
_FRESH_SEEDS = 100
# An optimum below this share of the scatter would let the search climb on rounding errors.
_LEAST_OPTIMUM = 1e-7


@dataclass(frozen=True)
class _Objective:
    """The algorithm under test, and the stage whose cost counts."""

    km: Any
    h: Any
    recenter: bool
    stage: str
    max_lambda1: float | None
    power: float

    def solve(self, case: Candidate) -> hckm.Solution:
        options = {"km": self.km, "h": self.h, "recenter": self.recenter, "refine": "none"}
        return hckm.solve(
            case.points, case.k, case.size_max, random_state=case.seed, power=self.power, **options
        )

    def ratio(self, case: Candidate) -> float:
        """The exact ratio, or 0 for an instance that does not count."""
        optimum = hckm.optimum(case.points, case.k, case.size_max, power=self.power).cost
        if optimum <= _LEAST_OPTIMUM * case.points.size:
            return 0.0
        solution = self.solve(case)
        if self.max_lambda1 is not None and solution.costs["km"] > 0:
            kmeans = hckm.optimum(case.points, case.k, None, power=self.power).cost
            if solution.costs["km"] > self.max_lambda1 * kmeans * (1 + 1e-9):
                return 0.0
        return solution.costs[self.stage] / optimum


@dataclass
class _Chain:
    """One walk of simulated annealing, and the worst instance that it has met."""

    worst: Candidate
    ratio: float

    def walk(
        self, objective: _Objective, steps: int, hottest: float, max_points: int, rng: Generator
    ) -> None:
        current, ratio = self.worst, self.ratio
        for temperature in np.linspace(hottest, 0, steps):
            proposal = neighbour(current, rng, max_points)
            proposed = objective.ratio(proposal)
            if proposed >= ratio * math.exp(-temperature * rng.exponential()):
                current, ratio = proposal, proposed
            if ratio > self.ratio:
                self.worst, self.ratio = current, ratio


def search(
    km: Any,
    h: Any,
    *,
    recenter: bool = True,
    stage: str = "update",
    max_lambda1: float | None = None,
    evaluations: int = 20_000,
    seed: int = 0,
    max_points: int = 40,
    max_clusters: int = 4,
    progress: bool = False,
    power: float = 2,
) -> WorstCase:
    """Move the points of tiny instances to raise the exact ratio of Algorithm 1, without refinement.

    Many annealing chains start from random instances, and after each round the better half goes on. They also
    vary the number of points, the capacity and the solver's seed. The result is audited.

    Args:
        km: The KM subroutine: a name or an object, as for :func:`hckm.solve`.
        h: The H subroutine, likewise.
        recenter: Whether sites move to their regions' centroids. The paper's do not.
        stage: ``"update"`` raises the cost that is returned. ``"partition"`` raises cost_D(C), before the
            centres move to their centroids, which is what the theorems bound.
        max_lambda1: Count only runs whose measured λ₁ is at most this. The bounds 69 and 9 assume 1. Without
            it, the search finds the unlucky seeds of a subroutine whose factor holds only in expectation.
        evaluations: About how many instances to solve.
        seed: The same arguments and seed give the same result.
        max_points: The greatest n. Only instances on a line grow beyond 12 points.
        max_clusters: The greatest k, at most 8.
        progress: Whether to show a progress bar.
        power: That of the distances in the cost. At 1 the bound is 5 where λ₁ = λ₂ = 1.
    """
    if stage not in STAGES:
        raise ValueError(f"stage must be one of {', '.join(map(repr, STAGES))}, got {stage!r}.")
    evaluations = whole_number(evaluations, "evaluations", 1)
    max_clusters = whole_number(max_clusters, "max_clusters", 2)
    max_points = whole_number(max_points, "max_points", max_clusters + 1)
    if max_points > _MAX_POINTS or max_clusters > _MAX_CLUSTERS:
        raise ValueError(
            f"max_points must be at most {_MAX_POINTS:,} and max_clusters at most {_MAX_CLUSTERS}, so that "
            f"exact optima stay quick, got {max_points} and {max_clusters}."
        )
    if max_lambda1 is not None:
        real_number(max_lambda1, "max_lambda1", 0)
    km, h = option(km, "km", hckm.km.BUILTINS), option(h, "h", hckm.hmetric.BUILTINS)
    objective = _Objective(km, h, bool(recenter), stage, max_lambda1, real_number(power, "power", 1))
    rng = np.random.default_rng(whole_number(seed, "seed", 0))

    starts = [random_start(rng, max_points, max_clusters) for _ in range(1 + evaluations // 20)]
    chains = [_Chain(start, objective.ratio(start)) for start in starts]
    rounds = max(1, min(_MAX_CHAINS, evaluations // _STEPS_PER_CHAIN).bit_length())
    steps = (evaluations - len(starts)) // rounds
    for done in tqdm(range(rounds), desc="rounds", leave=False, disable=None if progress else True):
        chains = sorted(chains, key=lambda chain: -chain.ratio)[: 2 ** (rounds - 1 - done)]
        hottest = _FIRST_TEMPERATURE * (1 - done / rounds) ** 2
        for chain in chains:
            chain.walk(objective, steps // len(chains), hottest, max_points, rng)
    if chains[0].ratio == 0:
        raise ValueError(
            f"None of the {evaluations} instances had a positive optimum and a λ₁ within max_lambda1 "
            f"({max_lambda1}). Raise evaluations or max_lambda1."
        )
    return _describe(objective, chains[0].worst)


def _describe(objective: _Objective, case: Candidate) -> WorstCase:
    instance = hckm.Instance.create(case.points, case.k, case.size_max, power=objective.power)
    references, solution = references_for(instance, None), objective.solve(case)
    report, optimum = audit(instance, solution, references), references.capacitated.value
    lambda1, lambda2 = report["lambda1"]["measured"], report["lambda2"]["measured"]
    factors = [Factor.none() if value is None else Factor(value) for value in (lambda1, lambda2)]
    measured = replace(solution.guarantee, lambda1=factors[0], lambda2=factors[1])
    fresh = [objective.solve(replace(case, seed=seed)).costs[objective.stage] for seed in range(_FRESH_SEEDS)]
    return WorstCase(
        ratio=solution.costs[objective.stage] / optimum,
        mean_ratio=float(np.mean(fresh)) / optimum,
        optimum=optimum,
        lambda1=lambda1,
        lambda2=lambda2,
        paper_bound=measured.paper,
        sharper_bound=measured.sharper,
        **vars(case),
        **{name: getattr(objective, name) for name in ("km", "h", "recenter", "stage", "power")},
    )
