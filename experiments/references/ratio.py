"""A cost over an optimum that is known only to lie between a bound and the best cost found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

CLOSE_BOUND = 1.1
"""A bound is the denominator of ``ratio`` only if the best known cost is at most this many times as great."""

OPTIMAL_GAP = 1e-4
"""The gap at which exact solvers call a solution optimal."""


def ratio(cost: float, reference: float | None) -> float | None:
    """None where there is no reference, or a positive cost has nothing to be divided by."""
    if reference is None:
        return None
    if reference > 0:
        return cost / reference
    return 1.0 if cost == 0 else None


@dataclass(frozen=True)
class Bracket:
    """What is known of an optimum.

    Attributes:
        bound: It is proved to be no less.
        cost: Some solution attains this.
        exact: Whether ``cost`` is proved optimal.
        sought: Whether a sweep has tried to prove that within a gap.
    """

    bound: float | None = None
    cost: float | None = None
    exact: bool = False
    sought: bool = False

    @classmethod
    def tightest(cls, brackets: Sequence["Bracket"]) -> "Bracket":
        cost = min((each.cost for each in brackets if each.cost is not None), default=None)
        if any(each.exact for each in brackets):
            return cls(cost, cost, exact=True)
        bound = max((each.bound for each in brackets if each.bound is not None), default=None)
        # A bound that is tight can pass the cost by rounding.
        bound = bound if bound is None or cost is None else min(bound, cost)
        return cls(bound, cost, sought=any(each.sought for each in brackets))

    @property
    def reference(self) -> tuple[str, float | None]:
        """The kind and the value of the one denominator that says most."""
        if self.exact:
            return "optimum", self.cost
        if self.sought and self.bound and self.cost and self.cost <= (1 + OPTIMAL_GAP) * self.bound:
            return "near_optimum", self.bound
        if self.bound and (self.cost is None or self.cost <= CLOSE_BOUND * self.bound):
            return "lower_bound", self.bound
        return "best_known", self.cost

    def rate(self, cost: float) -> float | None:
        return ratio(cost, self.reference[1])

    def interval(self, cost: float) -> tuple[float | None, float | None]:
        """The least and the greatest that ``cost`` over the optimum can be."""
        # No cost is negative, so a solution that costs nothing is optimal.
        return ratio(cost, self.cost), ratio(cost, 0.0 if self.cost == 0 else self.bound)

    def factor(self, cost: float) -> dict[str, Any]:
        low, high = self.interval(cost)
        return {"measured": self.rate(cost), "kind": self.reference[0], "low": low, "high": high}
