"""Cost and feasibility from labels alone, in plain NumPy that shares no code with the solver."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hckm.checks import point_array, point_values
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


def check_cost(claimed: float, cost: float, points: FloatArray, weights: FloatArray | None = None) -> None:
    if math.isclose(claimed, cost, rel_tol=1e-6):
        return
    centroid_rounding = points.size * (1e-13 * max(points.max(), -points.min())) ** 2
    if not abs(claimed - cost) <= centroid_rounding * (1 if weights is None else weights.mean()):
        raise InvalidAnswer(f"The cost claimed is {claimed:.10g}, but the labels cost {cost:.10g}.")


def verify_record(
    record: Record,
    points: ArrayLike | None = None,
    *,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
) -> None:
    """Raise a ValueError unless the record's labels have its cost and its feasibility on its data.

    Args:
        record: From :func:`read_records`, of a run with ``keep_labels=true``.
        points: The run's points. The default loads a built-in instance again.
        demands, sample_weight: With ``points``, those of the run, if it had any.
    """
    record = migrated(record)
    if record["labels"] is None:
        raise ValueError("This record has no labels. Run it again with keep_labels=true.")
    if points is None:
        built = _reloaded(record)
        data, amounts = built.points, built.amounts
    else:
        data, given = point_array(points, "points"), {"demands": demands, "sample_weight": sample_weight}
        amounts = {name: point_values(v, name, len(data)) for name, v in given.items() if v is not None}
    for name, total in (("demands", "total_demand"), ("sample_weight", "total_weight")):
        if record[total] is not None and name not in amounts:
            raise ValueError(f"This run had {name}. Pass {name}= with its points.")
    problem = Problem(data, **{name: record[name] for name in STATED}, source=Dataset(data), **amounts)
    if problem.data_hash != record["data"]:
        also = "".join(f" and the {name}" for name in amounts)
        raise ValueError(
            f"These are not the {record['n']} × {record['d']} points{also} that this run solved."
        )
    labels = checked_labels(record["labels"], problem)
    check_cost(record["cost"], cost_of(data, labels, problem.sample_weight), data, problem.sample_weight)
    broken = broken_limit(labels, problem)
    if record["feasible"] != (broken is None):
        raise InvalidAnswer(broken or "The record is marked infeasible, but its labels meet the limits.")


def _reloaded(record: Record) -> Problem:
    config = record["config"]["instance"]
    # A record may come from anyone, so it does not get to name code outside this package.
    if not config["_target_"].startswith(_OWN_LOADERS) or "path" in config:
        raise ValueError(f"The instance {record['instance']!r} is not built in. Pass its points.")
    return build_problem(config)
