"""Exact optima, where an instance is tiny or lies on a line."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..clock import Clock
from ..errors import InfeasibleInstance
from ..exact import subsets
from ..exact.program import FacilityProgram
from ..geometry.metric.metric import Metric
from ..hmetric import Greedy
from ..km import KMeansPP
from ..model.instance import Instance
from ..model.objective import Objective
from ..pipeline import run
from ..refine import Auto
from ..starts import facilities_of
from ..typing import FloatArray, IntArray
from . import intervals
from .start import Start

# Points count as collinear if they are so up to the rounding of a rotation, and the answer is accepted
# only if leaving the line adds no more than rounding to its cost.
_OFF_LINE, _SAME_COST = 1e-9, 1e-11
# Of a point and a facility. HiGHS's time is hard to foresee, so under a limit it gets only tiny programs.
MOST_EXACT_PAIRS, _MOST_TIMED_PAIRS, _WORK_PER_PAIR = 2500, 200, 1e6


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best partition that was found, and what is proved of it.

    Attributes:
        labels: The cluster of each point, shape (n,). Cluster j meets the j-th limits.
        cost: That of the labels at their best centres.
        method: ``"subsets"``, ``"intervals"`` or ``"program"`` for an exact optimum, or ``"trivial"`` where
            only one partition exists. Otherwise it is the method of the :class:`LowerBound`.
        lower_bound: No partition within the limits costs less. For an exact optimum it is ``cost``.
        optimal: Whether ``gap`` is at most the one that was asked for.
        facilities: The index of each cluster's facility, or None where centres are free.
    """

    labels: IntArray = field(repr=False)
    cost: float
    method: str
    lower_bound: float = math.nan
    optimal: bool = True
    facilities: IntArray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if math.isnan(self.lower_bound):
            object.__setattr__(self, "lower_bound", self.cost)

    def __setstate__(self, state: dict[str, object]) -> None:
        """Pickles of 0.2 hold exact optima, without a bound."""
        vars(self).update({"lower_bound": state["cost"]} | state)

    @property
    def gap(self) -> float:
        """How far ``cost`` can be above the optimum: 0.02 is 2%."""
        return gap_of(self.cost, self.lower_bound)


def gap_of(cost: float, bound: float) -> float:
    if cost == 0:
        return 0.0
    return max(0.0, cost / bound - 1) if bound > 0 else math.inf


def optimum_in_reach(instance: Instance, most_work: float = math.inf) -> Optimum | None:
    """The optimum, or None if no exact method reaches the instance within about so many nanoseconds."""
    n, k = instance.n_points, instance.n_clusters
    if (places := instance.metric.places) is not None:
        most = (
            MOST_EXACT_PAIRS if most_work == math.inf else min(_MOST_TIMED_PAIRS, most_work / _WORK_PER_PAIR)
        )
        return _by_program(instance) if n * len(places) <= most else None
    if instance.metric.radius:  # On a sphere a centre can be a local optimum only.
        return None
    if k in (1, n) and instance.loads.admit(labels := np.arange(n) % k):
        return Optimum(
            labels, partition_cost(instance.points, labels, instance.sample_weight, instance.power), "trivial"
        )
    tiny = subsets.in_reach(
        instance.objective, instance.limits, None if instance.demands is None else instance.loads, most_work
    )
    # Below a dozen points, trying all subsets is quicker than looking for a line.
    if instance.analysed and not (tiny and n <= 12) and (found := _optimum_on_line(instance, most_work)):
        return found
    return optimum_by_subsets(instance) if tiny else None


def optimum_by_subsets(instance: Instance) -> Optimum:
    """Raises InfeasibleInstance if the demands do not fit."""
    points, weights, n, k = instance.points, instance.sample_weight, instance.n_points, instance.n_clusters
    loads = None if instance.demands is None else instance.loads
    labels = subsets.best_labels(instance.objective, instance.limits, loads)
    if not (instance.loads.admit(labels) and np.bincount(labels, minlength=k).all()):
        text = "none of the ways to put the {n} {points} into {k} clusters is within the limits. "
        raise InfeasibleInstance.because(text + "Loosen the limits or change {n_clusters}.", n=n, k=k)
    return Optimum(labels, partition_cost(points, labels, weights, instance.power), "subsets")


def _by_program(instance: Instance) -> Optimum | None:
    """A first solution sets the scale for HiGHS's tolerances, or proves that there is none."""
    first = run(replace(instance, clock=Clock()), KMeansPP(), Greedy(), Auto(), np.random.default_rng(0))
    best, cutoff = Start.of(instance, first.labels, near=facilities_of(first, instance)), math.inf
    while best.cost < cutoff / 100:
        cutoff = best.cost
        labels, centers, bound = FacilityProgram(instance.objective, instance.loads).solve(math.inf, cutoff)
        if labels is not None and (found := Start.of(instance, labels, near=centers)).cost < best.cost:
            best = found
        if bound < best.cost - 1e-6 * cutoff:  # HiGHS has let a load pass that the exact limits do not.
            return None
    return Optimum(best.labels, best.cost, "program", facilities=best.facilities)


def partition_cost(
    points: FloatArray, labels: IntArray, weights: FloatArray | None = None, power: float = 2
) -> float:
    """The cost at free centres, accurate however far the clusters are from the origin and each other."""
    members = np.unique(labels, return_index=True)[1]
    if weights is not None:  # Offsets from a far point of no weight would lose the others' digits.
        rising = weights.argsort(kind="stable")
        members[labels[rising]] = rising
    objective, labels = (
        Objective(points - points[members[labels]], weights, Metric(power)),
        labels.astype(np.int64),
    )
    return objective.cost(labels, objective.best_centers(labels, len(members)))


def _optimum_on_line(instance: Instance, most_work: float) -> Optimum | None:
    points, limits, power = instance.points, instance.limits, instance.power
    # A few rows rule out most inputs, without a pass over all of them.
    if _line_coordinates(points[:: 1 + len(points) // 64]) is None:
        return None
    if (
        not intervals.in_reach(len(points), limits, power)
        or intervals.work(len(points), limits, power) > most_work
    ):
        return None
    if (values := _line_coordinates(points)) is None:
        return None
    labels = intervals.best_labels(values, limits, power)
    cost = partition_cost(points, labels, None, power)
    # A projection raises no partition's cost, so the optimum on the line is a lower bound.
    if cost > (1 + _SAME_COST) * partition_cost(values[:, None], labels, None, power):
        return None
    return Optimum(labels, cost, "intervals")


def _line_coordinates(points: FloatArray) -> FloatArray | None:
    """The position of each point along the line through all of them, if there is one."""
    varying = np.flatnonzero(np.ptp(points, axis=0))
    if len(varying) <= 1:
        return points[:, varying[0] if len(varying) else 0]
    offsets = points - points[0]
    lengths = np.linalg.norm(offsets, axis=1)
    axis = offsets[lengths.argmax()] / lengths.max()
    values = (offsets * axis).sum(axis=1)
    offsets -= values[:, None] * axis
    return values if np.abs(offsets).max() <= _OFF_LINE * lengths.max() else None
