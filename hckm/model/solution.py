"""What :func:`hckm.solve` returns."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..guarantee import Guarantee
from ..typing import FloatArray, IntArray

if TYPE_CHECKING:
    from ..km import RepresentingSet


@dataclass(frozen=True, eq=False)
class Solution:
    """Exactly k non-empty clusters within their limits, and how Algorithm 1 reached them.

    A solution from a ``start`` has no stages ``"km"`` and ``"h"``, no ``representing_set`` and no
    ``placement``, since those steps did not run.

    Attributes:
        labels: The cluster of each point, shape (n,).
        centers: The best centre of each cluster, shape (k, d), which by default is its centroid. A table of
            distances has no coordinates, so the shape is then (k, 0).
        cost: The sum of each point's weight times its distance to its centre, to the power.
        guarantee: What is proved about ``cost`` over the optimum.
        costs: The cost after each stage. ``"km"`` is cost(S), ``"h"`` is cost_H(C), ``"partition"`` is
            cost_D(C), and ``"update"`` and ``"refine"`` are costs at the best centres. For the cheapest k
            those are the stages of the first k that was tried, and ``"count"`` is the search from there.
        timings: Wall seconds of ``"feasibility"``, of each stage in ``costs``, and their ``"total"``.
        cpu_timings: The same in CPU seconds, summed over threads.
        representing_set: S, as the H subroutine saw it.
        placement: The index in S of the site that the H subroutine gave each centre, shape (k,).
        n_iter: The number of Lloyd steps behind the result.
        history: Pairs of seconds and the best cost so far, from the first feasible clustering to the last.
        loads: The sum of each cluster's demands, shape (k,), or None without demands.
        plan: What each stage in ``costs`` ran, in words. They are for people, and may change.
        facilities: The index of each cluster's facility, shape (k,), or None where centres are free.
    """

    labels: IntArray = field(repr=False)
    centers: FloatArray = field(repr=False)
    cost: float
    guarantee: Guarantee
    costs: dict[str, float] = field(repr=False)
    timings: dict[str, float] = field(repr=False)
    cpu_timings: dict[str, float] = field(repr=False)
    representing_set: "RepresentingSet | None" = field(repr=False)
    placement: IntArray | None = field(repr=False)
    n_iter: int = field(repr=False)
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    loads: FloatArray | None = field(default=None, repr=False)
    plan: dict[str, str] | None = field(default=None, repr=False)
    facilities: IntArray | None = field(default=None, repr=False)

    @property
    def cost_h(self) -> float:
        """cost_H(C): the cost, in the metric H, of the centres that the H subroutine chose, if it ran."""
        return self.costs.get("h", math.nan)

    @property
    def sizes(self) -> IntArray:
        return np.bincount(self.labels, minlength=len(self.centers))

    def __str__(self) -> str:
        sizes, plan = self.sizes, self.plan or {}
        loads = "" if self.loads is None else f" and demands of {self.loads.min():g} to {self.loads.max():g}"
        lines = [
            f"{len(sizes)} clusters of {sizes.min()} to {sizes.max()} points{loads}, cost {self.cost:.6g}",
            f"{'stage':<10}{'cost':>14}{'seconds':>10}  plan",
            *(
                f"{stage:<10}{cost:>14.6g}{self.timings[stage]:>10.4f}  {plan.get(stage, '')}"
                for stage, cost in self.costs.items()
            ),
            str(self.guarantee),
        ]
        return "\n".join(lines)
