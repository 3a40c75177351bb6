"""What an instance loader returns, and the problem that a run makes of it."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

import hckm
from hckm.typing import FloatArray, SizeLimit

Limit = Any
"""One number, or a list with one for each cluster. They are whole unless the points have demands."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """Points, and what their source knows about clustering them.

    The costs hold for these points with this ``k`` and these limits. A sweep that changes any of them
    drops the costs, and keeps ``known_labels`` as long as they meet its limits.

    Attributes:
        points: Array of shape (n, d).
        k: The number of clusters, where the config gives none.
        size_max: The upper limit, where the config gives neither it nor a slack.
        size_min: The lower limit, where the config gives none.
        name: The name in the records, in place of the name of the config option.
        known_cost: The cost of some feasible clustering, which ``best_known`` starts from. Without
            ``known_labels`` it is marked as unverified.
        published_cost: A cost from the literature. It may be rounded, so it is never a denominator.
        published_seconds: The time published with it.
        credit: Whose data this is.
        columns: For a user's table, the names of the columns that became the coordinates.
        notes: What its reader assumed or skipped.
        demands: What each point counts against the limits, shape (n,), or None for 1 each.
        sample_weight: What multiplies each point's cost, likewise.
        power, facilities, metric, facility_capacity: As in ``hckm.solve``. With ``metric="precomputed"``,
            ``points`` is the table of distances. The config's ``power`` and ``facilities`` come first.
        known_labels: The best known clustering, shape (n,). The suite checks it, and computes its cost.
    """

    points: FloatArray = field(repr=False)
    k: int | None = None
    size_max: SizeLimit | None = None
    size_min: SizeLimit = 0
    name: str | None = None
    known_cost: float | None = None
    published_cost: float | None = None
    published_seconds: float | None = None
    credit: str | None = None
    columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    demands: FloatArray | None = field(default=None, repr=False)
    sample_weight: FloatArray | None = field(default=None, repr=False)
    power: float = 2
    facilities: Any = field(default=None, repr=False)
    metric: str = "euclidean"
    facility_capacity: Any = field(default=None, repr=False)
    known_labels: Any = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Problem:
    """What a run solves. Its limits are well formed, but may be impossible to meet.

    Attributes:
        altered: Whether the config has made it another problem than the one that its source states.
    """

    points: FloatArray
    k: int
    size_min: Limit
    size_max: Limit
    slack: float
    source: Dataset
    demands: FloatArray | None = None
    sample_weight: FloatArray | None = None
    power: float = 2
    facilities: Any = None
    metric: str = "euclidean"
    facility_capacity: FloatArray | None = None
    altered: bool = False

    @property
    def measure(self) -> dict[str, Any]:
        """The power, facilities, metric and capacities, as far as they are not the default."""
        given = {"facilities": self.facilities, "facility_capacity": self.facility_capacity}
        given |= {"power": None if self.power == 2 else float(self.power)}
        given |= {"metric": None if self.metric == "euclidean" else self.metric}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def amounts(self) -> dict[str, Any]:
        """``demands`` and ``sample_weight``, as far as the points have them."""
        both = {"demands": self.demands, "sample_weight": self.sample_weight}
        return {name: values for name, values in both.items() if values is not None}

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that pose it to ``hckm.solve``."""
        shape = {"n_clusters": self.k, "size_min": self.size_min, "size_max": self.size_max}
        return {"X": self.points, **shape, **self.amounts, **self.measure}

    @cached_property
    def data_hash(self) -> str:
        content = hashlib.sha256(repr(self.points.shape).encode())
        content.update(self.points.data)
        for name, values in (self.amounts | self.measure).items():
            content.update(name.encode() + np.asarray(values).tobytes())
        return content.hexdigest()[:20]

    def to_instance(self) -> "hckm.Instance":
        """Raises ``hckm.InfeasibleInstance`` if no clustering meets the limits."""
        return hckm.Instance.create(
            self.points, self.k, self.size_max, self.size_min, **self.amounts, **self.measure
        )
