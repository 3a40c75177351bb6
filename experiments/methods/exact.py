"""The exact solver as a method."""

from dataclasses import dataclass

import hckm

from ..instances.dataset import Problem


@dataclass(frozen=True)
class Exact:
    """:func:`hckm.optimum`, whose time is that of the search and the proof together. It takes no seed.

    Attributes:
        gap: It stops once its solution is proved to be so near the optimum, or else at ``time_limit``.
    """

    gap: float = 1e-4

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> "hckm.Optimum":
        return hckm.optimum(**problem.arguments, gap=self.gap, time_limit=time_limit)
