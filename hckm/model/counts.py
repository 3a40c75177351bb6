"""The numbers of clusters that size limits allow, where the caller leaves that number open."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..checks import amount_vector, size_vector
from ..errors import InfeasibleInstance
from ..typing import FloatArray
from .loads import Loads, fewest_bins, require_fit

WORDS = ("fewest", "cheapest")


def require_open(word: str, size_max: Any, size_min: Any, capacity: Any = None, start: Any = None) -> None:
    """Refuse a word for ``n_clusters`` whose answer would be trivial, or is given already."""
    if word not in WORDS:
        raise ValueError(f"n_clusters must be a whole number, 'fewest' or 'cheapest', got {word!r}.")
    if word == "cheapest" and not np.any(size_min):
        raise ValueError(
            "The cheapest number of clusters needs size_min, since without a lower limit more clusters are "
            "always cheaper."
        )
    if word == "fewest" and size_max is None and capacity is None:
        raise ValueError("The fewest clusters need size_max, since without an upper limit one holds all.")
    if start is not None:
        raise ValueError(f"A start fixes the number of clusters. Give that as n_clusters, not {word!r}.")


def count_range(n: int, size_max: Any, size_min: Any, demands: FloatArray | None = None) -> range:
    """Without demands each of them can be met. With demands, only all others are ruled out."""
    for name, limit in (("size_max", size_max), ("size_min", size_min)):
        if np.ndim(limit):
            raise ValueError(f"A list for {name} fixes the number of clusters. Give that, or one {name}.")
    check: Any = partial(size_vector, minimum=0) if demands is None else amount_vector
    lower = check(0 if size_min is None else size_min, "size_min", 1).astype(float)
    upper = np.full(1, math.inf) if size_max is None else check(size_max, "size_max", 1).astype(float)
    loads = Loads.of(np.ones(n) if demands is None else demands, lower, upper)
    least, most, total = int(loads.limits.lower[0]), int(loads.limits.upper[0]), int(loads.units.sum())
    if lower[0] > upper[0] or (demands is not None and loads.units.max() > most):
        require_fit(loads.as_demands(loads.units), lower, upper, allow_empty=False)  # It has the words.
    # A demand above the lower limit still fills only one cluster.
    highest = int(np.minimum(loads.units, least).sum()) // least if least else n
    counts = range(fewest_bins(loads.units, most), min(highest, n) + 1)
    if not counts or (total and not most):
        held = "the {n} {points}" if demands is None else "demands that add up to {total}"
        sizes = "at least {least}" if size_max is None else "{least} to {most}"
        remedies = ["lower {size_min}"] * (least > 0) + ["raise {size_max}"] * (least <= total)
        facts = {"n": n, "total": total * loads.step / loads.scale, "least": lower[0], "most": upper[0]}
        text = f"no number of clusters of {sizes} each holds {held}. {' or '.join(remedies).capitalize()}."
        raise InfeasibleInstance.because(text, **facts)
    return counts
