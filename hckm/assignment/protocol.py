"""What an engine of the assignment is given, and what it returns."""

import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Assignment:
    """An assignment, and the prices that prove it optimal or, with demands, nearly so.

    Attributes:
        labels: The centre of each point, shape (n,).
        cost: The sum of squared distances from the points to their centres.
        prices: One per centre. Each point has a centre of least squared distance plus price. A price is
            positive only where a cluster is full, and negative only where it is at its minimum. With
            demands they are those of the fractional problem, for a unit of demand.
        excess: The most by which ``cost`` can be above the optimum.
    """

    labels: IntArray = field(repr=False)
    cost: float
    prices: FloatArray = field(repr=False)
    excess: float = field(default=0.0, repr=False)

    @property
    def lower_bound(self) -> float:
        """The least cost if points could be split between centres, which no assignment goes below."""
        return self.cost - self.excess

    @property
    def gap(self) -> float:
        """How far ``cost`` can be above the optimum: 0.02 is 2%."""
        if self.excess == 0:
            return 0.0
        return self.excess / self.lower_bound if self.lower_bound > 0 else math.inf


class Assigner(Protocol):
    """An engine that is bound to some points, their limits and a clock."""

    def __call__(self, centers: FloatArray, prices: FloatArray | None, /) -> Assignment | None:
        """Start from any prices, or none. It may give up, by ``OutOfTime`` or with None."""


def levelled(prices: FloatArray) -> FloatArray:
    """The prices of some clusters, for a problem of their points alone. There only the differences matter."""
    return prices - np.clip(0, prices.min(), prices.max())
