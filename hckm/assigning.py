"""The one call that assigns: exactly by a flow, or with demands as well as a search can."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .assignment.exact import partition
from .assignment.packing.feasibility import pack
from .assignment.packing.fractional import dual_bound, finer_prices, rounded
from .assignment.packing.scaled import Scaled
from .assignment.protocol import Assignment
from .budget import Budget
from .checks import point_array
from .model.instance import Instance
from .plan import prepared
from .refine.lloyd import Lloyd
from .refine.metropolis.search import search, short_work
from .typing import FloatArray, SizeLimit


def assign(
    X: ArrayLike,
    centers: ArrayLike,
    size_max: SizeLimit | None,
    *,
    size_min: SizeLimit | None = 0,
    prices: ArrayLike | None = None,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
) -> Assignment:
    """Assign each point to a centre, at the least sum of squared distances that the limits allow (Lemma 1).

    With demands that is NP-hard. The answer then meets the limits, and its ``gap`` says how far from optimal
    it can be.

    Args:
        X: Points, shape (n, d). A flat sequence is n points in one dimension.
        centers: Shape (k, d).
        size_max: The most points of a centre: one number, one per centre, or None for no limit.
        size_min: The fewest, likewise. With 0 a centre may stay empty.
        prices: A warm start, such as the prices found for nearby centres. Any prices will do.
        demands: What each point counts against the limits, as in :func:`hckm.solve`.
        sample_weight: What multiplies each point's squared distance, likewise.

    Raises:
        InfeasibleInstance: If the limits cannot be met.
        NoSolutionFound: If no way to fit the demands was found, and none was ruled out.

    >>> assign([[0, 0], [-1, 3]], [[0, 0], [3, 0]], size_max=1).cost
    19.0
    """
    centers = point_array(centers, "centers")
    # A table is left to the instance, so that its values are read only once.
    X = X if isinstance(X, np.ndarray) and X.ndim == 2 and X.size else point_array(X, "X", keep_float32=True)
    if centers.shape[1] != X.shape[1]:
        raise ValueError(f"centers must have {X.shape[1]} columns like X, got shape {centers.shape}.")
    k, amounts = len(centers), dict[str, Any](demands=demands, sample_weight=sample_weight)
    instance = Instance.create(X, k, size_max, size_min, allow_empty=True, keep_float32=True, **amounts)
    instance = prepared(instance)
    start = None if prices is None else point_array(prices, "prices").ravel()
    if prices is not None and np.shape(prices) not in ((k,), (k, 1)):
        raise ValueError(f"prices must have one entry per centre ({k}), got shape {np.shape(prices)}.")
    if instance.demands is not None:
        return _assign_whole(instance, centers, start)
    if start is not None:  # Prices far above every distance would round the distances away.
        probe = np.vstack([instance.points[:: 1 + instance.n_points // 256], centers])
        ceiling = 4 * np.square(np.ptp(probe, axis=0)).sum()
        ceiling *= 1.0 if instance.masses is None else instance.masses.max()
        start = start.clip(-ceiling, ceiling)
    found = partition(instance, centers, start)
    if instance.sample_weight is None or instance.sample_weight.all():
        return found
    return replace(found, cost=instance.objective.cost(found.labels, centers))  # without the traces of mass


def _assign_whole(instance: Instance, centers: FloatArray, prices: FloatArray | None) -> Assignment:
    problem, rng = Scaled.of(instance, centers, allow_empty=True), np.random.default_rng(0)
    centers_there, loads, weights = centers / problem.length, instance.loads, instance.sample_weight
    price_unit = problem.cost_unit * loads.scale / loads.step
    if prices is not None:
        ceiling = 4 * instance.n_features * (problem.masses / np.maximum(problem.loads, 1)).max()
        prices = prices.clip(-ceiling * price_unit, ceiling * price_unit) / price_unit
    start = rounded(problem, centers_there, prices, instance.clock)
    assert start.prices is not None
    prices = finer_prices(problem, centers_there, start.prices)
    true = problem if weights is None else replace(problem, masses=weights / problem.weight)
    bound = dual_bound(true, centers_there, prices)
    found = pack(problem, start, rng, instance.clock)
    if found.cost > bound * (1 + 1e-9):
        found = search(problem, found, rng, Budget(instance.clock, short_work(problem)), Lloyd())
    cost = instance.objective.cost(found.labels, centers)
    return Assignment(found.labels, cost, prices * price_unit, max(cost - bound * problem.cost_unit, 0.0))
