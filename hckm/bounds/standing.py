"""The best solution and the best bound so far, which all the methods share."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .start import Start

Evidence = Callable[[], dict[str, np.ndarray]]
"""Gives the arrays from which the checker can prove a value again. They are built only for a certificate."""


class Claim(NamedTuple):
    """A proved bound, what its method has ``hope`` to prove soon, and the work it will ``wait`` for."""

    value: float
    method: str
    evidence: Evidence | None = None
    hope: float = 0.0
    wait: float = 0.0


Claims = Iterator[Claim]
"""A method's work, in short steps. After each it yields the best that it has proved."""


class Standing:
    """``gap`` is the one at which the work ends. With ``checkable``, only a bound with evidence can end it.

    Attributes:
        best: The cheapest solution, once there is one.
        given: The solution whose gap is wanted, if that is not the cheapest.
    """

    def __init__(self, gap: float, checkable: bool = False) -> None:
        self.gap, self.checkable = gap, checkable
        self.best: Start | None = None
        self.given: Start | None = None
        self._greatest = self._shown = Claim(0.0, "spectral")

    @property
    def solution(self) -> Start | None:
        return self.given or self.best

    @property
    def cost(self) -> float:
        return math.inf if self.solution is None else self.solution.cost

    @property
    def goal(self) -> float:
        """The bound that ends the work. It is 1 in a million short of any cost, which no proof reaches."""
        least = math.inf if self.best is None else self.best.cost
        return min(self.cost / (1 + self.gap) * (1 + 1e-12), least * (1 - 1e-6))

    @property
    def to_beat(self) -> float:
        """A method that cannot get above this is of no use."""
        return (self._shown if self.checkable else self._greatest).value

    @property
    def bound(self) -> Claim:
        return self._shown if self.checkable and 0 < self.goal <= self._shown.value else self._greatest

    @property
    def closed(self) -> bool:
        return self.to_beat >= self.goal

    def offer(self, claim: Claim) -> None:
        if claim.value > self._greatest.value:
            self._greatest = claim
        if claim.evidence is not None and claim.value > self._shown.value:
            self._shown = claim

    def improve(self, found: Start) -> bool:
        """Keep a solution if it is the cheapest, and say whether it is."""
        if better := self.best is None or found.cost < self.best.cost * (1 - 1e-12):
            self.best = found
        return better
