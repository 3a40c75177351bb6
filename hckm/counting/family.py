"""The instances that differ only in their number of clusters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import point_values
from ..clock import Clock
from ..errors import InfeasibleInstance, NoSolutionFound
from ..model.counts import count_range
from ..model.instance import Instance
from ..model.measures import measured
from ..model.solution import Solution
from ..plan import prepared
from ..refine.protocol import NoRefinement, Refinement

Solve = Callable[[Instance, Refinement], Solution]
"""Algorithm 1, with the same random numbers in every call."""


@dataclass(frozen=True)
class Family:
    """Build one with :meth:`of`.

    Attributes:
        arguments: Those of ``Instance.create``, but for ``n_clusters`` and ``clock``.
        counts: The numbers of clusters that are not ruled out.
        free: Whether there are neither demands nor facilities, so that each of ``counts`` can be met.
    """

    arguments: dict[str, Any]
    counts: range
    free: bool

    @classmethod
    def of(cls, X: ArrayLike, size_max: Any, size_min: Any, **options: Any) -> "Family":
        measure = options.get("power", 2), options.get("facilities"), options.get("metric", "euclidean")
        points, metric = measured(X, *measure, keep_float32=True)
        demands = options.get("demands")
        demands = None if demands is None else point_values(demands, "demands", len(points))
        counts = count_range(len(points), size_max, size_min, demands)
        if metric.places is not None:
            if (places := len(metric.places)) < counts[0]:
                text = "the limits need {k} clusters or more, but there are only {m} facilities. "
                text += "Raise {size_max} or offer more."
                raise InfeasibleInstance.because(text, k=counts[0], m=places)
            counts = counts[: places + 1 - counts[0]]
        given = {"X": points if metric.table is None else X, "size_max": size_max, "size_min": size_min}
        return cls(given | options, counts, demands is None and metric.places is None)

    def instance(self, k: int, clock: Clock) -> Instance:
        return prepared(Instance.create(n_clusters=k, clock=clock, keep_float32=True, **self.arguments))

    @property
    def has_lower_limit(self) -> bool:
        return bool(np.any(self.arguments["size_min"]))

    def for_all(self, failure: ValueError) -> ValueError:
        """The error once every count has failed. That of one count would advise another."""
        if not isinstance(failure, InfeasibleInstance) or len(self.counts) == 1:
            return failure
        more = "" if self.arguments.get("demands") is not None else ", or let the facilities serve more"
        text = "no number of clusters from {first} to {last} meets the limits. "
        text += "Widen {size_min} and {size_max}" + more + "."
        return InfeasibleInstance.because(text, first=self.counts[0], last=self.counts[-1])

    def fewest(self, solve: Solve, clock: Clock) -> tuple[int, int]:
        """The fewest clusters that ``solve`` fills, and the fewest that are not ruled out.

        Without a lower limit more clusters never fit worse, so the steps double and then halve.
        The steps before the refinement decide whether a solve succeeds, so they stand for it here.
        """
        first, most, failure = self.counts[0], self.counts[-1], None
        possible = low = first
        filled, step = first if self.free else most + 1, 1
        while low < filled:
            k = min(low + step - 1, most) if filled > most else (low + filled) // 2
            try:
                solve(self.instance(k, clock.part(0.25)), NoRefinement())
                filled = k
            except (InfeasibleInstance, NoSolutionFound) as error:
                if isinstance(error, InfeasibleInstance) and (k == possible or not self.has_lower_limit):
                    possible = k + 1
                failure = failure if isinstance(failure, NoSolutionFound) else error
                low, step = k + 1, 1 if self.has_lower_limit or k == first else 2 * step
        if failure is not None and filled > most:
            raise self.for_all(failure)
        return filled, possible
