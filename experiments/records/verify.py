"""Cost and feasibility from labels alone, in plain NumPy that shares no code with the solver.

Where centres are no centroids, the solver may propose them. What they cost is still computed here.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hckm import InfeasibleInstance, NoSolutionFound, solve
from hckm.checks import distance_table, point_array, point_values
from hckm.typing import FloatArray, IntArray

from ..instances.build import STATED, build_problem
from ..instances.dataset import Dataset, Problem
from .schema import Record, migrated

_OWN_LOADERS = "hckm_experiments.instances."


class InvalidAnswer(ValueError):
    """The labels are no clustering within the limits, or do not have the cost claimed for them."""


def checked_labels(values: Any, problem: Problem) -> IntArray:
    n, k = len(problem.points), problem.k
    try:
        labels = np.asarray(values)
    except ValueError:  # such as a pair of labels and centres
        labels = np.asarray(None)
    if labels.shape != (n,) or labels.dtype.kind not in "iu":
        got = f"shape {labels.shape} of {labels.dtype}" if labels.ndim else type(values).__name__
        raise InvalidAnswer(f"Expected {n} integer labels, got {got}.")
    if labels.min() < 0 or labels.max() >= k:
        raise InvalidAnswer(f"Labels must be from 0 to {k - 1}, got {labels.min()} to {labels.max()}.")
    return labels.astype(np.int64, copy=False)


def cost_of(points: FloatArray, labels: IntArray, weights: FloatArray | None = None) -> float:
    """The sum of squared distances to the centroids. Renumbering the clusters changes no digit of it."""
    costs = []
    for label in np.flatnonzero(np.bincount(labels)):
        rows = labels == label if weights is None else (labels == label) & (weights > 0)
        if not len(members := points[rows]):
            continue
        # Measured from a member first, so that equal points cost exactly 0 however far out they lie.
        members -= members[0].copy()
        members -= np.average(members, axis=0, weights=None if weights is None else weights[rows])
        squares = np.square(members, out=members)
        costs.append(float(squares.sum() if weights is None else squares.sum(axis=1) @ weights[rows]))
    return math.fsum(costs)


def scored(problem: Problem, labels: IntArray, chosen: Any = None) -> tuple[float, IntArray | None]:
    """The cost of the labels, and their facilities: the ``chosen`` ones, or else the best."""
    if not problem.measure:
        return cost_of(problem.points, labels, problem.sample_weight), None
    used, labels = np.unique(labels, return_inverse=True)
    if problem.facilities is None and problem.metric != "precomputed":
        distances = np.linalg.norm(problem.points - _proposed(problem, labels).centers[labels], axis=1)
    else:
        chosen = _proposed(problem, labels).facilities if chosen is None or len(used) < problem.k else chosen
        distances = _to_facilities(problem, labels, chosen := np.asarray(chosen))
    weights = 1.0 if problem.sample_weight is None else problem.sample_weight
    return math.fsum(weights * distances**problem.power), chosen


def _proposed(problem: Problem, labels: IntArray) -> Any:
    options = problem.amounts | problem.measure
    with suppress(InfeasibleInstance, NoSolutionFound):
        found = solve(problem.points, labels.max() + 1, None, start=labels, refine="none", **options)
        if np.array_equal(found.labels, labels):
            return found
    raise InvalidAnswer("No choice of facilities can serve these clusters.")


def _to_facilities(problem: Problem, labels: IntArray, chosen: IntArray) -> FloatArray:
    """Each point's distance. Raises InvalidAnswer if the facilities may not serve their clusters."""
    k = labels.max() + 1
    is_table, is_own = problem.metric == "precomputed", isinstance(problem.facilities, str)
    places = problem.points.T if is_table else problem.points if is_own else problem.facilities
    if (
        chosen.shape != (k,)
        or chosen.dtype.kind not in "iu"
        or len({j for j in chosen.tolist() if 0 <= j < len(places)}) < k
    ):
        raise InvalidAnswer(f"Expected {k} different facilities from 0 to {len(places) - 1}, got {chosen}.")
    for j in np.flatnonzero(labels[chosen] != np.arange(k)) if is_own else ():
        raise InvalidAnswer(f"The centre of cluster {j}, point {chosen[j]}, is not in that cluster.")
    if problem.facility_capacity is not None:
        loads = np.bincount(labels, problem.demands)
        most = np.broadcast_to(problem.facility_capacity, len(places))[chosen]
        for j in np.flatnonzero(loads > most * (1 + 1e-12)):
            raise InvalidAnswer(
                f"Facility {chosen[j]} serves {loads[j]:.15g}, but holds only {most[j]:.15g}."
            )
    if not is_table:
        return np.linalg.norm(problem.points - places[chosen][labels], axis=1)
    distances = problem.points[np.arange(len(labels)), chosen[labels]]
    for row in np.flatnonzero(distances == math.inf):
        raise InvalidAnswer(f"Facility {chosen[labels[row]]} may not serve point {row}.")
    return distances


def broken_limit(labels: IntArray, problem: Problem) -> str | None:
    """What is wrong with the clusters' sizes, if anything."""
    sizes = np.bincount(labels, minlength=problem.k)
    if problem.demands is not None:
        return _broken_load(labels, sizes, problem.demands, problem)
    lower, upper, _ = np.broadcast_arrays(np.maximum(problem.size_min, 1), problem.size_max, sizes)
    for j in np.flatnonzero((sizes < lower) | (sizes > upper)):
        return f"Cluster {j} has {sizes[j]} points, but must have {lower[j]} to {upper[j]}."
    return None


def _broken_load(labels: IntArray, sizes: IntArray, demands: FloatArray, problem: Problem) -> str | None:
    if not sizes.all():
        return f"Cluster {sizes.argmin()} is empty."
    loads = np.array([math.fsum(part) for part in np.split(demands[labels.argsort()], sizes.cumsum()[:-1])])
    lower, upper, _ = np.broadcast_arrays(problem.size_min, problem.size_max, loads)
    # In floats, 0.1 and 0.2 add up to more than 0.3.
    spare = 2e-13 * loads + 2.0**-59 * len(demands) * loads.sum() * (demands % 1).any()
    for j in np.flatnonzero((loads + spare < lower) | (loads - spare > upper)):
        return f"Cluster {j} has demands of {loads[j]:.15g}, but must have {lower[j]} to {upper[j]}."
    return None


def check_cost(
    claimed: float, cost: float, points: FloatArray, weights: FloatArray | None = None, power: float = 2
) -> None:
    if math.isclose(claimed, cost, rel_tol=1e-6):
        return
    centroid_rounding = (
        points.size * (1e-13 * np.abs(points).max(where=points < math.inf, initial=0)) ** power
    )
    if not abs(claimed - cost) <= centroid_rounding * (1 if weights is None else weights.mean()):
        raise InvalidAnswer(f"The cost claimed is {claimed:.10g}, but the labels cost {cost:.10g}.")


def verify_record(
    record: Record,
    points: ArrayLike | None = None,
    *,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    facilities: ArrayLike | None = None,
    facility_capacity: ArrayLike | None = None,
) -> None:
    """Raise a ValueError unless the record's labels have its cost and its feasibility on its data.

    Args:
        record: From :func:`read_records`, of a run with ``keep_labels=true``.
        points: The run's points. The default loads a built-in instance again.
        demands, sample_weight, facilities, facility_capacity: With ``points``, those of the run, if it had
            any.
    """
    record = migrated(record)
    if record["labels"] is None:
        raise ValueError("This record has no labels. Run it again with keep_labels=true.")
    if points is None:
        built = _reloaded(record)
        data, amounts = built.points, built.amounts | built.measure
    else:
        data = (distance_table if record["metric"] == "precomputed" else point_array)(points, "points")
        given = {"demands": demands, "sample_weight": sample_weight}
        amounts = {name: point_values(v, name, len(data)) for name, v in given.items() if v is not None}
        amounts |= {name: record[name] for name in ("power", "metric") if record[name] is not None}
        if record["facilities"] == "points":
            amounts["facilities"] = "points"
        elif facilities is not None:
            amounts["facilities"] = point_array(facilities, "facilities")
        if facility_capacity is not None:
            amounts["facility_capacity"] = np.asarray(facility_capacity, float)
    for name, total in (("demands", "total_demand"), ("sample_weight", "total_weight")):
        if record[total] is not None and name not in amounts:
            raise ValueError(f"This run had {name}. Pass {name}= with its points.")
    problem = Problem(data, **{name: record[name] for name in STATED}, source=Dataset(data), **amounts)
    if problem.data_hash != record["data"]:
        also = "".join(f" and the {name}" for name in problem.amounts | problem.measure)
        raise ValueError(
            f"These are not the {record['n']} × {record['d']} points{also} that this run solved."
        )
    labels = checked_labels(record["labels"], problem)
    cost = scored(problem, labels, record["chosen"])[0]
    check_cost(record["cost"], cost, data, problem.sample_weight, problem.power)
    broken = broken_limit(labels, problem)
    if record["feasible"] != (broken is None):
        raise InvalidAnswer(broken or "The record is marked infeasible, but its labels meet the limits.")


def _reloaded(record: Record) -> Problem:
    config = record["config"]["instance"]
    # A record may come from anyone, so it does not get to name code outside this package.
    if not config["_target_"].startswith(_OWN_LOADERS) or "path" in config:
        raise ValueError(f"The instance {record['instance']!r} is not built in. Pass its points.")
    return build_problem(config)
