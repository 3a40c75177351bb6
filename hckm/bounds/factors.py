"""Proves λ₁ and λ₂ for one run, whatever subroutines made it."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..budget import Effort, Exhausted
from ..clock import Clock
from ..guarantee import factor_over, stronger
from ..hmetric import HProblem, Swap
from ..hmetric.milp import solve_milp
from ..hmetric.protocol import place_centers
from ..model.instance import Instance
from ..model.solution import Solution
from .lower import best_bound, bound_with_effort
from .transport import quick_placement, relaxed_transport

_KM_GAP, _KM_EFFORT, _MOST_SECONDS = 0.005, 5.0, 60.0
_H_GAP = 0.08  # how far the proved λ₂ may be above the true one before HiGHS is asked
# Separated clumps show in a relaxation, or in a cost of the sites, below these shares of a known T.
_CLUMPED_BOUND, _CLUMPED_SITES = 0.75, 0.1
_MOST_SITES, _MOST_SITES_FOR_HIGHS = 5_000, 400
_ROUNDING = 1e-9  # far above the relative error of the costs


def certified(instance: Instance, solution: Solution) -> Solution:
    """The solution with the stronger of each declared and proved factor.

    The instance's clock limits the work, and its time is added to that of the two subroutines.
    """
    clock, S, guarantee = instance.clock, solution.representing_set, solution.guarantee
    assert S is not None
    lambda2 = guarantee.lambda2
    with clock.stage("certify λ₂"), clock.share(0.6):
        if not (lambda2.certain and lambda2.value == 1):
            floor = S.cost + _least_transport(HProblem.of(instance, S), solution.cost_h - S.cost)
            lambda2 = stronger(lambda2, factor_over(solution.cost_h, floor * (1 - _ROUNDING)))
    with clock.stage("certify λ₁"):
        lambda1 = stronger(S.factor, factor_over(S.cost, _least_kmeans(instance) if S.cost else 0.0))

    def timed(before: dict[str, float], spent: dict[str, float]) -> dict[str, float]:
        extra = {"km": spent["certify λ₁"], "h": spent["certify λ₂"]}
        extra["total"] = sum(extra.values())
        return {stage: seconds + extra.get(stage, 0.0) for stage, seconds in before.items()}

    return replace(
        solution,
        guarantee=replace(guarantee, lambda1=lambda1, lambda2=lambda2),
        representing_set=replace(S, factor=lambda1),
        timings=timed(solution.timings, clock.wall),
        cpu_timings=timed(solution.cpu_timings, clock.cpu),
    )


def _least_kmeans(instance: Instance) -> float:
    """A lower bound on the optimum without limits."""
    clock, unlimited = (
        instance.clock,
        Instance.create(instance.points, instance.n_clusters, None, power=instance.power),
    )
    if clock.time_limit == math.inf:
        return bound_with_effort(unlimited, _KM_EFFORT, gap=_KM_GAP).value
    effort = Effort(min(clock.remaining(), _MOST_SECONDS), by_clock=True)
    return best_bound(unlimited, effort, None, _KM_GAP, lambda method, share: clock.report(share)).value


def _least_transport(problem: HProblem, known: float) -> float:
    """A lower bound on min T, given the T of some placement."""
    clock, bound = problem.clock, 0.0
    if known <= 0 or clock.expired() or len(problem.sites) > _MOST_SITES:
        return bound
    if clock.remaining() > 0.1 and (placement := quick_placement(problem)) is not None:
        return problem.transport_cost(placement)
    with suppress(Exhausted):
        for value in relaxed_transport(problem, Effort(clock.remaining(), by_clock=True)):
            bound = value
            if problem.base_cost + bound >= (1 - _H_GAP / 8) * (problem.base_cost + known):
                break

    def loose() -> bool:
        return problem.base_cost + bound < (1 - _H_GAP) * (problem.base_cost + known) and not clock.expired()

    if len(problem.sites) <= _MOST_SITES_FOR_HIGHS and loose():
        hurried = replace(problem, clock=Clock(max(clock.remaining() / 4, 1e-9)))
        known = min(
            known, problem.transport_cost(place_centers(Swap(), hurried, np.random.default_rng(0)).indices)
        )
        if known > 0 and loose():
            gap = min(0.9, _H_GAP * (1 + problem.base_cost / known))
            clumped = bound < _CLUMPED_BOUND * known or problem.base_cost < _CLUMPED_SITES * known
            bound = max(bound, solve_milp(problem, min(clock.remaining(), _MOST_SECONDS), gap, clumped)[1])
    return bound
