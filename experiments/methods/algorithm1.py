"""Algorithm 1 as a method."""

from dataclasses import dataclass
from typing import Any

import hckm

from ..instances.dataset import Problem


@dataclass(frozen=True)
class Algorithm1:
    """:func:`hckm.solve` with these subroutines."""

    km: Any
    h: Any
    refine: Any
    recenter: bool = True
    certify: bool = False

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> hckm.Solution:
        return hckm.solve(
            problem.points,
            problem.k,
            problem.size_max,
            size_min=problem.size_min,
            demands=problem.demands,
            sample_weight=problem.sample_weight,
            **{
                name: getattr(problem, name)
                for name in ("power", "facilities", "metric", "facility_capacity")
                if hasattr(problem, name)
            },
            random_state=seed,
            time_limit=time_limit,
            **vars(self),
        )


def paper(epsilon: float = 1.0) -> Algorithm1:
    """The paper's own configuration."""
    return Algorithm1(**hckm.paper_config(epsilon))
