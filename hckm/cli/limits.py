"""Turns ``-k``, ``--size-max``, ``--size-min`` and ``--balanced`` into limits that the rows can meet."""

import math
from argparse import Namespace
from typing import Any, NamedTuple

from ..checks import amount_vector, point_values
from ..errors import InfeasibleInstance
from ..model.counts import count_range
from ..model.limits import Limits
from ..model.loads import require_fit
from ..tables.columns.amounts import Amounts
from ..typing import FloatArray


class SizeOptions(NamedTuple):
    """Keywords of ``solve`` and ``lower_bound``. A limit is a number or a list, of rows or of demands."""

    n_clusters: Any
    size_min: Any
    size_max: Any
    demands: FloatArray | None = None
    sample_weight: FloatArray | None = None


def resolve_limits(arguments: Namespace, n_rows: int, amounts: Amounts) -> SizeOptions:
    """The number of clusters stays a word where only the solver can tell it."""
    demands = None if amounts.demands is None else point_values(amounts.demands, "--demand", n_rows)
    if demands is not None and arguments.balanced:
        raise ValueError(
            "--balanced counts rows, but the limits count demands, which can seldom be split equally. "
            "Give a range with --size-min and --size-max."
        )
    size_min = arguments.size_min or 0
    size_max = arguments.size_max or (None if demands is None else amounts.capacity)
    k: Any = arguments.k or "fewest"
    if k == "fewest" and size_max is None and not arguments.facility_capacity:
        lacking = "has no demands with a capacity" if demands is None else "has no capacity for these demands"
        raise ValueError(f"The file {lacking}. Give -k or --size-max.")
    if isinstance(k, str):
        counts = count_range(n_rows, size_max, size_min, demands)
        k = counts[0] if arguments.balanced else k
    elif k > n_rows:
        raise InfeasibleInstance(
            f"There are {k:,} clusters to fill, but only {n_rows:,} rows. Lower -k to {n_rows} or less."
        )
    elif demands is None:
        Limits.create(n_rows, k, size_max, size_min, allow_empty=False)
    else:
        upper = amount_vector(math.inf if size_max is None else size_max, "--size-max", k)
        require_fit(demands, amount_vector(size_min, "--size-min", k), upper, allow_empty=False)
    if arguments.balanced:  # Equal limits that can be met at all are met by equal sizes.
        size_min, size_max = n_rows // int(k), -(-n_rows // int(k))
    return SizeOptions(k, size_min, size_max, demands, amounts.weights)
