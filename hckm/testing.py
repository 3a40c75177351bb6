"""The contracts of subroutines, refinements and methods, as checks that a user can run on their own.

Each check raises ``AssertionError``, naming the broken rule and the instance that shows it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from .bounds.exact import optimum, partition_cost
from .errors import TooLarge, Unavailable
from .hmetric.problem import HProblem
from .hmetric.protocol import HSubroutine, place_centers
from .km.protocol import KMSubroutine, represent
from .model.instance import Instance
from .refine.protocol import Clustering, Refinement, improve
from .typing import IntArray

__all__ = ["check_h", "check_km", "check_method", "check_refinement"]

_ROUNDING = 1e-6
_TIME_LIMIT = 0.01


def check_km(subroutine: KMSubroutine) -> None:
    """Its regions and cost are those of its sites, its seed fixes its result, and a certain λ₁ holds."""
    for name, instance in _instances():
        with _blaming(subroutine, name):
            points = instance.points
            result, again = (represent(subroutine, instance, np.random.default_rng(0)) for _ in range(2))
            _require(np.array_equal(result.sites, again.sites), "the same rng must give the same sites")
            distances = np.square(points[:, None] - result.sites).sum(axis=2)
            own = distances[np.arange(len(points)), result.regions]
            nearest = np.allclose(own, distances.min(axis=1), atol=0)
            _require(nearest, "each point must be in its nearest site's region")
            cost = own.sum()
            _require(np.isclose(result.cost, cost, atol=0), f"its cost must be {cost}, not {result.cost}")
            if result.factor.certain:
                least = optimum(points, instance.n_clusters, None).cost
                _require_factor("λ₁", result.factor.value, result.cost, least)


def check_h(subroutine: HSubroutine) -> None:
    """Each centre gets a site, its seed fixes its result, its input is unchanged, and a certain λ₂ holds."""
    for name, instance in _instances():
        with _blaming(subroutine, name):
            repeated = instance.points[np.arange(instance.n_points) % 5]
            sites, weights = np.unique(repeated, axis=0, return_counts=True)
            problem, intact = (
                HProblem.create(sites.copy(), weights, instance.size_min, instance.size_max) for _ in range(2)
            )
            result, again = (place_centers(subroutine, problem, np.random.default_rng(0)) for _ in range(2))
            for field in ("sites", "weights", "size_min", "size_max", "distances"):
                same = np.array_equal(getattr(problem, field), getattr(intact, field))
                _require(same, f"it must not change {field}")
            _require(np.array_equal(result.sites, again.sites), "the same rng must give the same placement")
            if result.factor.certain:
                placements = product(range(len(sites)), repeat=problem.n_clusters)
                least = min(map(problem.transport_cost, placements))
                _require_factor("λ₂", result.factor.value, problem.transport_cost(result.sites), least)


def check_refinement(refinement: Refinement) -> None:
    """Its clustering meets the limits and has the cost that it states, and its seed fixes its result."""
    for name, instance in _instances():
        with _blaming(refinement, name):
            points, labels = instance.points, _arbitrary_labels(instance)
            start = Clustering.from_labels(points, labels, instance.n_clusters)
            limits = np.array([instance.size_min, instance.size_max])
            result, again = (improve(refinement, instance, start, np.random.default_rng(0)) for _ in range(2))
            _require(
                np.array_equal(limits, [instance.size_min, instance.size_max]),
                "it must not change the limits",
            )
            _require(np.array_equal(result.labels, again.labels), "the same rng must give the same labels")
            cost = partition_cost(points, result.labels)
            _require(np.isclose(result.cost, cost), f"its cost must be {cost}, not {result.cost}")
            at_centers = np.square(points - result.centers[result.labels]).sum()
            _require(np.isclose(at_centers, cost), "its centres must be the centroids of its clusters")


def check_method(method: Callable[[Any, int, float | None], Any]) -> None:
    """Its labels meet the limits, with a time limit too, and without one its seed fixes them.

    An instance on which it raises ``Unavailable`` is passed over, as in a sweep.
    """
    reasons, instances = [], list(_instances())
    for name, instance in instances:
        try:
            with _blaming(method, name):
                labels, again, _ = (_labels(method, instance, limit) for limit in (None, None, _TIME_LIMIT))
                _require(np.array_equal(labels, again), "the same seed must give the same labels")
        except Unavailable as reason:
            reasons.append(reason)
    if len(reasons) == len(instances):
        raise AssertionError(f"{method!r} is unavailable on every instance: {reasons[0]}")


def _labels(method: Callable[..., Any], instance: Instance, time_limit: float | None) -> IntArray:
    """Poses the problem as a sweep does: equal limits are one number, and no lower limit is 0."""
    n, k = instance.n_points, instance.n_clusters
    lower, upper = instance.size_min * (instance.size_min > 1), instance.size_max
    size_min, size_max = (sizes.tolist() if np.ptp(sizes) else int(sizes[0]) for sizes in (lower, upper))
    problem = SimpleNamespace(
        points=instance.points, k=k, size_min=size_min, size_max=size_max, demands=None, sample_weight=None
    )
    returned = method(problem, 0, time_limit)
    labels = np.array(getattr(returned, "labels", returned))
    whole = labels.shape == (n,) and labels.dtype.kind in "iu" and labels.min() >= 0 and labels.max() < k
    _require(whole, f"it must return {n} integer labels from 0 to {k - 1}, not {returned!r}")
    sizes = np.bincount(labels.astype(np.int64), minlength=k)
    within = getattr(method, "ignores_capacity", False) or instance.limits.admit(sizes)
    _require(within, f"its sizes must be from {instance.size_min} to {instance.size_max}, not {sizes}")
    return labels


def _arbitrary_labels(instance: Instance) -> IntArray:
    """Within the limits, and blind to the points, so that there is something to improve."""
    clusters = np.arange(instance.n_clusters)
    needed, spare = clusters.repeat(instance.size_min), clusters.repeat(instance.size_max - instance.size_min)
    return np.random.default_rng(0).permutation(np.concatenate([needed, spare])[: instance.n_points])


def _instances() -> Iterator[tuple[str, Instance]]:
    rng = np.random.default_rng(0)
    cloud = rng.normal(size=(12, 2))
    clumps = cloud / 10 + np.repeat([[0, 0], [9, 0], [0, 30]], [7, 3, 2], axis=0)
    yield "tight limits", Instance.create(cloud, 3, 4)
    yield "uneven clumps", Instance.create(rng.permutation(clumps), 3, 5)
    yield "lower limits", Instance.create(clumps, 2, 12, 5)
    yield "unequal limits", Instance.create(cloud, 3, [2, 8, 3], [1, 4, 0])
    yield "one cluster", Instance.create(cloud, 1, 12)
    yield "one point a cluster", Instance.create(cloud[:3], 3, 1)
    yield "more dimensions than points", Instance.create(rng.normal(size=(6, 9)), 2, 3)
    yield "points far from the origin", Instance.create(cloud + 1e6, 2, 7)
    yield "fewer distinct points than clusters", Instance.create([0, 0, 0, 0, 9, 0], 3, 2)
    yield "equal points", Instance.create(np.ones((4, 2)), 2, 2)


@contextmanager
def _blaming(subroutine: object, name: str) -> Iterator[None]:
    try:
        yield
    except (TooLarge, Unavailable):
        raise
    except Exception as error:
        cause = str(error) if isinstance(error, AssertionError) else f"{type(error).__name__}: {error}"
        raise AssertionError(
            f"{subroutine!r} breaks the contract on an instance with {name}: {cause}"
        ) from error


def _require(condition: bool | np.bool_, rule: str) -> None:
    if not condition:
        raise AssertionError(rule)


def _require_factor(symbol: str, factor: float, cost: float, least: float) -> None:
    rule = f"it declares {symbol} = {factor:g}, but its cost is {cost:g} where the optimum is {least:g}"
    _require(cost <= factor * least * (1 + _ROUNDING), rule)
