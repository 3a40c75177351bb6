"""Turns ``-k``, ``--size-max``, ``--size-min`` and ``--balanced`` into limits that the rows can meet."""

import math
from argparse import Namespace
from typing import Any, NamedTuple

import numpy as np

import hckm

from ..checks import amount_vector, point_values
from ..errors import InfeasibleInstance, NoSolutionFound
from ..model.limits import Limits
from ..model.loads import Loads, fewest_bins, require_fit
from ..tables.columns.amounts import Amounts
from ..typing import FloatArray
from .space import Space


class SizeOptions(NamedTuple):
    """Keywords of ``solve`` and ``lower_bound``. A limit is a number or a list, of rows or of demands."""

    n_clusters: int
    size_min: Any
    size_max: Any
    demands: FloatArray | None = None
    sample_weight: FloatArray | None = None


def resolve_limits(arguments: Namespace, n_rows: int, amounts: Amounts) -> SizeOptions:
    """With demands and without ``-k``, the number of clusters is only the fewest that is not ruled out."""
    if amounts.demands is not None:
        return _demand_limits(arguments, point_values(amounts.demands, "--demand", n_rows), amounts)
    if arguments.k is None and arguments.size_max is None:
        raise ValueError("The file has no demands with a capacity. Give -k or --size-max.")
    k = _fillable(arguments.k or -(-n_rows // arguments.size_max), n_rows)
    Limits.create(n_rows, k, arguments.size_max, arguments.size_min, allow_empty=False)
    if arguments.balanced:  # Equal limits that can be met at all are met by equal sizes.
        return SizeOptions(k, n_rows // k, -(-n_rows // k), sample_weight=amounts.weights)
    return SizeOptions(k, arguments.size_min or 0, arguments.size_max, sample_weight=amounts.weights)


def _demand_limits(arguments: Namespace, demands: FloatArray, amounts: Amounts) -> SizeOptions:
    if arguments.balanced:
        raise ValueError(
            "--balanced counts rows, but the limits count demands, which can seldom be split equally. "
            "Give a range with --size-min and --size-max."
        )
    size_min, size_max = arguments.size_min or 0, arguments.size_max or amounts.capacity
    if (k := arguments.k) is None:
        if size_max is None:
            raise ValueError("The file gives no capacity for these demands. Give -k or --size-max.")
        loads = Loads.of(demands, np.zeros(1), np.full(1, float(size_max)))
        most = int(loads.limits.upper[0])
        k = fewest_bins(loads.units, most) if loads.units.max() <= most else 1
    lower = amount_vector(size_min, "--size-min", _fillable(k, len(demands)))
    upper = amount_vector(math.inf if size_max is None else size_max, "--size-max", k)
    require_fit(demands, lower, upper, allow_empty=False)
    return SizeOptions(k, size_min, size_max, demands, amounts.weights)


def _fillable(k: int, n_rows: int) -> int:
    if k > n_rows:
        raise InfeasibleInstance(
            f"There are {k:,} clusters to fill, but only {n_rows:,} rows. Lower -k to {n_rows} or less."
        )
    return k


def fewest_clusters(limits: SizeOptions, space: Space, seed: int) -> tuple[int, int]:
    """The fewest that a solve fills, and the fewest that are not ruled out, from ``limits.n_clusters`` on.

    Without a lower limit more clusters never fit worse, so the steps double and then halve.
    The steps before the refinement decide whether a solve succeeds, so they stand for it here.
    """
    assert limits.demands is not None
    most, failure = len(limits.demands), None
    if space.measure.get("metric") == "precomputed" or isinstance(
        space.measure.get("facilities"), np.ndarray
    ):
        places = (
            space.points.T if space.measure.get("metric") == "precomputed" else space.measure["facilities"]
        )
        most = max(min(most, len(places)), limits.n_clusters)
    if limits.size_min:
        most = min(most, int(limits.demands.sum() * (1 + 1e-12) / limits.size_min))
    possible = low = limits.n_clusters
    filled, step = most + 1, 1
    while low < filled:
        k = min(low + step - 1, most) if filled > most else (low + filled) // 2
        try:
            hckm.solve(
                space.points,
                **limits._replace(n_clusters=k)._asdict(),
                **space.measure,
                refine="none",
                random_state=seed,
            )
            filled = k
        except (InfeasibleInstance, NoSolutionFound) as error:
            if isinstance(error, InfeasibleInstance) and (k == possible or not limits.size_min):
                possible = k + 1
            failure = failure if isinstance(failure, NoSolutionFound) else error
            low, step = k + 1, 1 if limits.size_min or k == limits.n_clusters else 2 * step
    if failure is not None and filled > most:
        raise failure
    return filled, possible
