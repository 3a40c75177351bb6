"""What an H subroutine returns."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..guarantee import NO_FACTOR, Factor, require_factor
from ..typing import IntArray
from .problem import HProblem, site_indices


@dataclass(frozen=True, eq=False)
class Placement:
    """The centres C.

    Attributes:
        indices: For each centre, the index of its site, shape (k,). Centre j has the limits of cluster j.
        sites: The same array.
        factor: λ₂, a bound on cost_H(C) over the optimum in H.
    """

    sites: IntArray
    factor: Factor = NO_FACTOR

    @property
    def indices(self) -> IntArray:
        return self.sites

    def __post_init__(self) -> None:
        require_factor(self.factor)


class HSubroutine(Protocol):
    def __call__(self, problem: HProblem, rng: np.random.Generator) -> Placement | ArrayLike:
        """Return a placement, or just its k site indices. Draw all randomness from ``rng``."""


def place_centers(h: HSubroutine, problem: HProblem, rng: np.random.Generator) -> Placement:
    """Call an H subroutine, and make sure that its answer fits the problem."""
    result = h(problem, rng)
    if isinstance(result, Placement):
        return Placement(site_indices(problem, result.indices), result.factor)
    return Placement(site_indices(problem, result))
