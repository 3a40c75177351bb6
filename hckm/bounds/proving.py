"""The optimum: exact where that is in reach, and else searched for and proved within a gap."""

import os
from math import inf
from typing import Any

from numpy.typing import ArrayLike

from ..budget import Effort
from ..checks import real_number
from ..clock import Clock, Progress
from ..errors import TooLarge
from ..exact import subsets
from ..model.instance import Instance
from ..model.solution import Solution
from ..typing import SizeLimit
from .certificate import certificate_writer
from .exact import MOST_EXACT_PAIRS, Optimum, optimum_in_reach
from .lower import counted, given_start, work_on
from .standing import Claim, Standing
from .start import Start, first_solution

OPTIMAL_GAP = 1e-4


def optimum(
    X: ArrayLike,
    n_clusters: int,
    size_max: SizeLimit | None,
    *,
    size_min: SizeLimit = 0,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    time_limit: float | None = None,
    gap: float = OPTIMAL_GAP,
    start: Solution | ArrayLike | None = None,
    certificate: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    power: float = 2,
    facilities: ArrayLike | str | None = None,
    metric: str = "euclidean",
    facility_capacity: ArrayLike | None = None,
) -> Optimum:
    """The least-cost partition into ``n_clusters`` non-empty clusters within the size limits.

    With ``time_limit`` it takes any instance, and improves a solution and a proved bound until they meet.
    Ctrl-C then raises ``KeyboardInterrupt`` as usual, with the result so far as its attribute ``optimum``.

    Without one it is exact. In any dimension and with any limits that reaches n = 17, and up to 22 for few
    clusters. For points on a line (in any dimension) with equal limits it reaches n = 15,000 for any k, and
    a million for k up to 50. Unequal limits on a line are solved too, while there are few distinct ones.
    With demands or weights a line is no help. With facilities it reaches 2,500 pairs of a point and a
    facility.

    Args:
        X: Points, shape (n, d), or (n,) in one dimension.
        n_clusters: The number of clusters, k.
        size_max: The greatest cluster size: one number, one per cluster, or None for no limit.
        size_min: The least cluster size: one number, or one per cluster.
        demands: What each point counts against the limits, as in :func:`hckm.solve`.
        sample_weight: What multiplies each point's cost, likewise.
        power, facilities, metric, facility_capacity: How costs are measured and where centres lie, likewise.
        time_limit: Seconds, not counting the compiling that a machine's first call does.
        gap: Stop once the solution is proved to be at most this far above the optimum: 1e-4 is 0.01%.
        start: A solution, or its labels, to improve on.
        certificate: The name of a file to write, from which ``hckm verify`` proves the result again.
        progress: Called with the name of the leading method and the share of the time that is used.

    Raises:
        TooLarge: At once, if there is no ``time_limit`` and the instance is beyond the exact methods.
        InfeasibleInstance: If no partition meets the limits.
        NoSolutionFound: If no way to fit the demands was found in time, and none was ruled out.

    Example:
        >>> round(optimum([0, 1, 2, 3, 20, 21], 2, 3).cost, 2)
        206.67
    """
    clock, standing = Clock(time_limit), Standing(real_number(gap, "gap", 0), certificate is not None)
    amounts = dict[str, Any](
        demands=demands, sample_weight=sample_weight, facility_capacity=facility_capacity
    )
    instance = Instance.create(
        X, n_clusters, size_max, size_min, power=power, facilities=facilities, metric=metric, **amounts
    )
    if start is not None:
        standing.improve(given_start(start, instance))
    write = certificate_writer(certificate, instance)
    try:
        effort = None if time_limit is None else Effort(clock.remaining(), by_clock=True)
        _prove(instance, standing, effort, progress)
    except KeyboardInterrupt as interrupt:
        if standing.best is not None:
            interrupt.optimum = _result(standing)  # type: ignore[attr-defined]
            write(instance, standing)
        raise
    write(instance, standing)
    return _result(standing)


def optimum_with_effort(
    instance: Instance, effort: float, start: Solution | ArrayLike, gap: float = OPTIMAL_GAP
) -> Optimum:
    """What about ``effort`` seconds of one core find and prove. The work is counted, not timed."""
    standing = Standing(gap)
    standing.improve(given_start(start, instance))
    with counted(effort) as budget:
        _prove(instance, standing, budget, None)
    return _result(standing)


def _prove(instance: Instance, standing: Standing, effort: Effort | None, progress: Progress | None) -> None:
    most_work = inf if effort is None else min(effort.most_work, 1e9 * effort.seconds_left()) / 2
    if found := optimum_in_reach(instance, most_work):
        standing.improve(
            Start(found.labels, found.cost, None, found.facilities)
        )  # A start that is as good stays.
        standing.offer(Claim(standing.cost, found.method))
    if effort is not None and not standing.closed and not (found and instance.metric.general):
        if standing.best is None:
            standing.improve(first_solution(instance, effort))
        work_on(instance, standing, effort, progress, searching=not found)
    elif effort is None and not found and (places := instance.metric.places) is not None:
        raise TooLarge(
            f"The exact optimum of {instance.n_points:,} points and {len(places):,} facilities is out of "
            f"reach. It is computed for up to {MOST_EXACT_PAIRS:,} pairs of them. Give a time_limit, such as "
            "time_limit=60, to search at any size and prove the result within a gap."
        )
    elif effort is None and not found:
        raise TooLarge(
            f"The exact optimum of {instance.n_points:,} points in {instance.n_features} dimension(s) with "
            f"{instance.n_clusters:,} clusters is out of reach. It is computed for up to 17 points (up to "
            f"{subsets.MAX_POINTS} with few clusters), and for up to 15,000 points on a line with equal "
            "limits (more with few clusters) and no demands or weights. Give a time_limit, such as "
            "time_limit=60, to search at any size and prove the result within a gap. "
            "Or use hckm.lower_bound for a bound alone."
        )


def _result(standing: Standing) -> Optimum:
    assert standing.best is not None
    bound, cost = standing.bound, standing.best.cost
    value = min(float(bound.value), cost)
    optimal = cost <= (1 + standing.gap) * value
    return Optimum(standing.best.labels, cost, bound.method, value, optimal, standing.best.facilities)
