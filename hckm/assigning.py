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
from .checks import amount_vector, is_word, point_array
from .geometry.metric.metric import Metric
from .geometry.metric.places import Places
from .model.clustering import Clustering
from .model.instance import Instance
from .model.measures import diameter, place_capacities, require_range
from .plan import prepared
from .refine.lloyd import Lloyd
from .refine.metropolis.search import search, short_work
from .rules import allowed_assignment
from .typing import FloatArray, IntArray, SizeLimit


def assign(
    X: ArrayLike,
    centers: ArrayLike | None,
    size_max: SizeLimit | None,
    *,
    size_min: SizeLimit | None = 0,
    prices: ArrayLike | None = None,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    power: float = 2,
    facilities: ArrayLike | str | None = None,
    metric: str = "euclidean",
    facility_capacity: ArrayLike | None = None,
) -> Assignment:
    """Assign each point to a centre, at the least cost that the limits allow (Lemma 1).

    With demands that is NP-hard. The answer then meets the limits, and its ``gap`` says how far from optimal
    it can be.

    Args:
        X: Points, shape (n, d). A flat sequence is n points in one dimension.
        centers: Shape (k, d). With facilities or a table, they are the indices of k different facilities, as
            in ``Solution.facilities``, and None takes all.
        size_max: The most points of a centre: one number, one per centre, or None for no limit.
        size_min: The fewest, likewise. With 0 a centre may stay empty.
        prices: A warm start, such as the prices found for nearby centres. Any prices will do.
        demands: What each point counts against the limits, as in :func:`hckm.solve`.
        sample_weight: What multiplies each point's cost, likewise.
        power, facilities, metric, facility_capacity: How costs are measured and where centres lie, likewise.

    Raises:
        InfeasibleInstance: If the limits cannot be met, or only by a forbidden pair.
        NoSolutionFound: If no way to fit the demands was found, and none was ruled out.

    >>> assign([[0, 0], [-1, 3]], [[0, 0], [3, 0]], size_max=1).cost
    19.0
    """
    options = dict[str, Any](size_min=size_min, demands=demands, sample_weight=sample_weight, power=power)
    if facilities is None and facility_capacity is None and not is_word(metric, "precomputed"):
        instance, centers = _at_centers(X, centers, size_max, options | {"metric": metric})
    else:
        instance, centers = _at_facilities(
            X, centers, size_max, facilities, metric, facility_capacity, options
        )
    k = len(centers)
    start = None if prices is None else point_array(prices, "prices").ravel()
    if prices is not None and np.shape(prices) not in ((k,), (k, 1)):
        raise ValueError(f"prices must have one entry per centre ({k}), got shape {np.shape(prices)}.")
    found = (
        _assign_counted(instance, centers, start)
        if demands is None
        else _assign_whole(instance, centers, start)
    )
    if instance.metric.places is None:
        return found
    if not instance.allows(found.cost):
        found = allowed_assignment(instance, centers, found)
    placed = instance.at_facilities(Clustering(found.labels, centers, found.cost))[0]
    return replace(found, cost=placed.cost, excess=min(found.excess, placed.cost))


def _at_centers(
    X: ArrayLike, centers: Any, size_max: Any, options: dict[str, Any]
) -> tuple[Instance, FloatArray]:
    if centers is None:
        raise ValueError("centers is None. It may be left out only with facilities, or metric='precomputed'.")
    centers = point_array(centers, "centers")
    # A table is left to the instance, so that its values are read only once.
    X = X if isinstance(X, np.ndarray) and X.ndim == 2 and X.size else point_array(X, "X", keep_float32=True)
    if centers.shape[1] != X.shape[1]:
        raise ValueError(f"centers must have {X.shape[1]} columns like X, got shape {centers.shape}.")
    instance = Instance.create(X, len(centers), size_max, allow_empty=True, keep_float32=True, **options)
    if instance.metric.general:
        require_range(diameter(instance.points, centers), instance.power)
    return prepared(instance), centers


def _at_facilities(
    X: ArrayLike,
    centers: Any,
    size_max: Any,
    facilities: Any,
    metric: Any,
    capacity: Any,
    options: dict[str, Any],
) -> tuple[Instance, FloatArray]:
    """The capacities of the chosen facilities are only limits of their clusters."""
    options |= {"facilities": facilities, "metric": metric}
    measure = Instance.create(X, 1, None, **dict[str, Any](options, size_min=0)).metric
    capacities = None if capacity is None else place_capacities(measure, capacity)
    assert measure.places is not None
    chosen = _indices(centers, measure.places)
    if capacities is not None:
        most = amount_vector(np.inf if size_max is None else size_max, "size_max", len(chosen))
        size_max = np.minimum(
            most, np.floor(capacities[chosen]) if options["demands"] is None else capacities[chosen]
        )
    limits = {name: options[name] for name in ("size_min", "demands", "sample_weight")}
    instance = Instance.create(
        measure.places.points, len(chosen), size_max, allow_empty=not measure.own, **limits
    )
    return replace(instance, _metric=measure), measure.places.addresses[chosen]


def _indices(centers: Any, places: Places) -> IntArray:
    """Where there are coordinates, a table of the facilities' own will do too."""
    m, given = len(places), np.arange(len(places)) if centers is None else np.asarray(centers)
    if given.ndim == 2 and places.table is None and given.shape[1] == places.coordinates.shape[1]:
        points = point_array(given, "centers")
        if len(points) <= m:
            found = Metric(places=replace(places, own=False)).locate(points)
            if np.array_equal(places.coordinates[found], points):
                return found
    if (
        given.ndim != 1
        or not given.size
        or given.dtype.kind not in "iu"
        or given.min() < 0
        or given.max() >= m
    ):
        raise ValueError(f"centers must be indices of facilities, from 0 to {m - 1}, got {centers!r}.")
    if len(np.unique(given)) < len(given):
        raise ValueError(
            f"centers names facility {np.bincount(given).argmax()} twice, but each serves one cluster."
        )
    return given.astype(np.int64)


def _assign_counted(instance: Instance, centers: FloatArray, start: FloatArray | None) -> Assignment:
    if instance.metric.table is not None:  # Its points are made up, so they give no ceiling on the prices.
        start = None
    if start is not None:  # Prices far above every distance would round the distances away.
        probe = np.vstack([instance.points[:: 1 + instance.n_points // 256], centers])
        ceiling = 4 * instance.metric.raised(np.square(np.ptp(probe, axis=0)).sum())
        ceiling *= 1.0 if instance.masses is None else instance.masses.max()
        start = start.clip(-ceiling, ceiling)
    found = partition(instance, centers, start)
    if instance.metric.places is None and (instance.sample_weight is None or instance.sample_weight.all()):
        return found
    return replace(found, cost=instance.objective.cost(found.labels, centers))  # without the traces of mass


def _assign_whole(instance: Instance, centers: FloatArray, prices: FloatArray | None) -> Assignment:
    problem, rng = Scaled.of(instance, centers, allow_empty=True), np.random.default_rng(0)
    centers_there, loads, weights = centers / problem.length, instance.loads, instance.sample_weight
    price_unit = problem.cost_unit * loads.scale / loads.step
    if instance.metric.general:  # Its costs are not scaled, so no ceiling on the prices is at hand.
        prices = None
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
