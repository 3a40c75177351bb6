"""The contracts of subroutines, refinements and methods, as checks that a user can run on their own.

Each check raises ``AssertionError``, naming the broken rule and the instance that shows it. It tries all that
the plug-in claims by its :class:`hckm.Support`, and passes over an instance on which it raises
``Unavailable``. A plug-in that claims nothing is not tried on many clusters, where it might never end, or
on other powers and facilities. It gets only a warning if it fails with demands or weights.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from .assignment.first import first_assignment
from .bounds.exact import partition_cost
from .bounds.proving import optimum
from .errors import TooLarge, Unavailable
from .guarantee import NO_FACTOR
from .hmetric.problem import HProblem
from .hmetric.protocol import HSubroutine, place_centers
from .km.protocol import KMSubroutine, from_regions, represent
from .model.instance import Instance
from .refine.protocol import Refinement, improve
from .support import features_of, require_support, support_of
from .typing import IntArray
from .views import view_of

__all__ = ["check_h", "check_km", "check_method", "check_refinement"]

_ROUNDING = 1e-6
_TIME_LIMIT = 0.01
_MOST_POINTS_TO_SOLVE, _MOST_PLACEMENTS = 12, 1000  # where a declared factor is compared with the optimum


def check_km(subroutine: KMSubroutine) -> None:
    """Its regions and cost are those of its sites, its seed fixes its result, and a certain λ₁ holds."""
    _check(subroutine, partial(_km_rules, subroutine))


def check_h(subroutine: HSubroutine) -> None:
    """Each centre gets a site, its seed fixes its result, its input is unchanged, and a certain λ₂ holds."""
    _check(subroutine, partial(_h_rules, subroutine))


def check_refinement(refinement: Refinement) -> None:
    """Its clustering meets the limits and has the cost that it states, and its seed fixes its result."""
    _check(refinement, partial(_refinement_rules, refinement))


def check_method(method: Callable[[Any, int, float | None], Any]) -> None:
    """Its labels meet the limits, with a time limit too, and without one its seed fixes them."""
    _check(method, partial(_method_rules, method))


def _check(plugin: object, rules: Callable[[Instance], None]) -> None:
    silent, tried, reasons = support_of(plugin) is None, 0, []
    for name, instance in _instances():
        many = "many_clusters" in features_of(instance)
        if silent and (many or instance.metric.general):
            continue
        try:
            require_support(plugin, instance)
            rules(instance)
            tried += 1
        except Unavailable as reason:
            reasons.append(reason)
        except Exception as error:
            if isinstance(error, TooLarge) and many:  # A refusal with its reason breaks no rule.
                continue
            cause = str(error) if isinstance(error, AssertionError) else f"{type(error).__name__}: {error}"
            message = f"{plugin!r} breaks the contract on an instance with {name}: {cause}"
            if silent and not instance.plain:
                lacking = f"hckm.Support({features_of(instance)[0]}=False)"
                advice = "" if "Support(" in cause else f". Mend that, or say: supports = {lacking}"
                warnings.warn(message.removesuffix(".") + advice, stacklevel=3)
            elif isinstance(error, TooLarge):
                raise
            else:
                raise AssertionError(message) from error
    if not tried:
        raise AssertionError(f"{plugin!r} is unavailable on every instance: {reasons[0]}")


def _km_rules(subroutine: KMSubroutine, instance: Instance) -> None:
    instance = view_of(instance).km_problem(np.random.default_rng(0))
    result, again = (represent(subroutine, instance, np.random.default_rng(0)) for _ in range(2))
    _require(np.array_equal(result.sites, again.sites), "the same rng must give the same sites")
    costs = instance.objective.costs(result.sites)
    own = costs[np.arange(instance.n_points), result.regions]
    _require(np.allclose(own, costs.min(axis=1), atol=0), "each point must be in its nearest site's region")
    _require(np.isclose(result.cost, own.sum(), atol=0), f"its cost must be {own.sum()}, not {result.cost}")
    if result.factor.certain and instance.n_points <= _MOST_POINTS_TO_SOLVE:
        least = optimum(instance.points, instance.n_clusters, None, power=instance.power).cost
        _require_factor("λ₁", result.factor.value, result.cost, least)


def _h_rules(subroutine: HSubroutine, instance: Instance) -> None:
    repeated = instance.points[np.arange(instance.n_points) % max(5, instance.n_clusters // 32)]
    sites, regions = np.unique(repeated, axis=0, return_inverse=True)
    posed = view_of(instance).h_problem(from_regions(sites, regions.ravel(), 0.0, NO_FACTOR))[0]
    problem, intact = (
        HProblem.create(sites.copy(), posed.weights, posed.size_min, posed.size_max, power=instance.power)
        for _ in range(2)
    )
    result, again = (place_centers(subroutine, problem, np.random.default_rng(0)) for _ in range(2))
    for field in ("sites", "weights", "size_min", "size_max", "distances"):
        _require(
            np.array_equal(getattr(problem, field), getattr(intact, field)), f"it must not change {field}"
        )
    _require(np.array_equal(result.sites, again.sites), "the same rng must give the same placement")
    if result.factor.certain and len(sites) ** problem.n_clusters <= _MOST_PLACEMENTS:
        least = min(map(problem.transport_cost, product(range(len(sites)), repeat=problem.n_clusters)))
        _require_factor("λ₂", result.factor.value, problem.transport_cost(result.sites), least)


def _refinement_rules(refinement: Refinement, instance: Instance) -> None:
    start = instance.clustering(_arbitrary_labels(instance))
    limits = np.array([instance.size_min, instance.size_max])
    result, again = (improve(refinement, instance, start, np.random.default_rng(0)) for _ in range(2))
    _require(np.array_equal(limits, [instance.size_min, instance.size_max]), "it must not change the limits")
    _require(np.array_equal(result.labels, again.labels), "the same rng must give the same labels")
    if instance.metric.places is None:
        cost = partition_cost(instance.points, result.labels, instance.sample_weight, instance.power)
    else:
        cost = instance.clustering(result.labels).cost
    _require(np.isclose(result.cost, cost), f"its cost must be {cost}, not {result.cost}")
    at_centers = instance.objective.cost(result.labels, result.centers)
    _require(np.isclose(at_centers, cost), "its centres must be the best ones for its clusters")


def _method_rules(method: Callable[..., Any], instance: Instance) -> None:
    labels, again, _ = (_labels(method, instance, limit) for limit in (None, None, _TIME_LIMIT))
    _require(np.array_equal(labels, again), "the same seed must give the same labels")


def _labels(method: Callable[..., Any], instance: Instance, time_limit: float | None) -> IntArray:
    """Poses the problem as a sweep does: equal limits are one number, and no lower limit is 0."""
    n, k = instance.n_points, instance.n_clusters
    lower, upper = instance.size_min * (instance.size_min > 1), instance.size_max
    size_min, size_max = (sizes.tolist() if np.ptp(sizes) else int(sizes[0]) for sizes in (lower, upper))
    given = {"facilities": None, "metric": "euclidean", "facility_capacity": None} | instance.arguments
    problem = SimpleNamespace(
        **given | {"points": given["X"], "k": k, "size_min": size_min, "size_max": size_max}
    )
    returned = method(problem, 0, time_limit)
    labels = np.array(getattr(returned, "labels", returned))
    whole = labels.shape == (n,) and labels.dtype.kind in "iu" and labels.min() >= 0 and labels.max() < k
    _require(whole, f"it must return {n} integer labels from 0 to {k - 1}, not {returned!r}")
    sizes = np.bincount(labels := labels.astype(np.int64), instance.demands, k)
    within = getattr(method, "ignores_capacity", False) or (sizes.all() and instance.loads.admit(labels))
    _require(within, f"its sizes must be from {instance.size_min} to {instance.size_max}, not {sizes}")
    return labels


def _arbitrary_labels(instance: Instance) -> IntArray:
    """Within the limits, and far from the best, so that there is something to improve."""
    clusters, rng = np.arange(instance.n_clusters), np.random.default_rng(0)
    if instance.demands is not None:
        return first_assignment(instance, 0 * instance.points[clusters], rng).labels
    needed, spare = clusters.repeat(instance.size_min), clusters.repeat(instance.size_max - instance.size_min)
    return rng.permutation(np.concatenate([needed, spare])[: instance.n_points])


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
    demands, weights = np.array([9, 8, 7, 6, 5, 4, 3, 2, 1, 1, 2, 0]), rng.integers(0, 5, 12) / 2
    yield "demands", Instance.create(clumps, 3, 18, demands=demands)
    yield "sample weights", Instance.create(clumps, 3, 5, sample_weight=weights)
    both = dict[str, Any](demands=demands / 4, sample_weight=weights)
    yield "demands, weights and unequal limits", Instance.create(cloud, 3, [2.5, 7, 4], [0, 4, 2], **both)
    yield "many clusters", Instance.create(rng.normal(size=(2500, 2)), 1030, 3)
    yield "a power of 1", Instance.create(clumps, 3, 5, power=1)
    yield "a power of 3 and demands", Instance.create(cloud, 3, 18, demands=demands, power=3)
    yield "centres among the points", Instance.create(clumps, 3, 5, facilities="points")
    yield "given facilities", Instance.create(cloud, 3, 5, facilities=rng.normal(size=(5, 2)))
    yield "a table of distances", Instance.create(rng.random((12, 5)), 3, 5, metric="precomputed")


def _require(condition: bool | np.bool_, rule: str) -> None:
    if not condition:
        raise AssertionError(rule)


def _require_factor(symbol: str, factor: float, cost: float, least: float) -> None:
    rule = f"it declares {symbol} = {factor:g}, but its cost is {cost:g} where the optimum is {least:g}"
    _require(cost <= factor * least * (1 + _ROUNDING), rule)
