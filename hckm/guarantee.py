"""What is proved about a run: the subroutines' factors, and the ratios that follow from them."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from .checks import real_number

Status = Literal["proved", "proved_for_run", "expectation", "none"]
_STRONGEST_FIRST: tuple[Status, ...] = get_args(Status)


@dataclass(frozen=True)
class Factor:
    """A subroutine's approximation factor λ, and the sense in which it holds.

    ``"proved"`` holds on every input, ``"proved_for_run"`` by a certificate computed in this run, and
    ``"expectation"`` on average over the random seed. ``Factor.none()`` claims nothing.
    """

    value: float
    status: Status = "proved"

    def __post_init__(self) -> None:
        if self.status not in _STRONGEST_FIRST:
            raise ValueError(f"status must be one of {_STRONGEST_FIRST}, got {self.status!r}.")
        if self.status != "none":
            object.__setattr__(self, "value", real_number(self.value, "An approximation factor", 0))
        elif self.value != math.inf:
            raise ValueError(f"A factor with status 'none' has no value, got {self.value!r}.")

    @classmethod
    def none(cls) -> "Factor":
        return cls(math.inf, "none")

    @property
    def certain(self) -> bool:
        """Whether the factor holds for this very run."""
        return self.status in ("proved", "proved_for_run")

    def __str__(self) -> str:
        return "none" if self.status == "none" else f"{self.value:.4g} ({self.status.replace('_', ' ')})"


NO_FACTOR = Factor.none()


def require_factor(factor: object) -> None:
    if not isinstance(factor, Factor):
        raise ValueError(f"factor must be an hckm.Factor, such as Factor(2.0, 'proved'), got {factor!r}.")


def factor_over(cost: float, floor: float) -> Factor:
    if cost == 0:
        return Factor(0.0, "proved_for_run")
    return Factor(cost / floor, "proved_for_run") if floor > 0 else NO_FACTOR


def stronger(declared: Factor, certified: Factor) -> Factor:
    """A factor that holds for this run beats one that does not. Between two such, the lower wins."""
    if not certified.certain or (declared.certain and declared.value <= certified.value):
        return declared
    return certified


@dataclass(frozen=True)
class Guarantee:
    """Upper bounds on cost / OPT. Both are infinite when a subroutine proves nothing.

    Attributes:
        lambda1: Bounds cost(S) over the optimum without limits.
        lambda2: Bounds cost_H(C) over the optimum in H.
        recentered: Whether each site was moved to the best centre of its region.
        power: That of the distances in the cost.
    """

    lambda1: Factor
    lambda2: Factor
    recentered: bool
    power: float = 2.0

    @property
    def status(self) -> Status:
        """The sense in which both bounds hold: the weaker of the two factors'."""
        return max(self.lambda1.status, self.lambda2.status, key=_STRONGEST_FIRST.index)

    @property
    def paper(self) -> float:
        """The paper's 3λ₂(11 + 12λ₁). It has no bound for another power, so this is then infinite."""
        return 3 * self.lambda2.value * (11 + 12 * self.lambda1.value) if self.power == 2 else math.inf

    @property
    def sharper(self) -> float:
        """λ₂(λ₁ + 2(1 + √λ₁)²), doubled without recentring.

        For another power p it is 2^(p−1)·λ₂·(λ₁ + 2^p·(1 + λ₁^(1/p))^p).
        """
        lambda1, p = self.lambda1.value, self.power
        if p != 2:
            try:
                return float(
                    2 ** (p - 1) * self.lambda2.value * (lambda1 + (2 + 2 * lambda1 ** (1 / p)) ** p)
                )
            except OverflowError:
                return math.inf
        return (1 if self.recentered else 2) * self.lambda2.value * (lambda1 + 2 * (1 + lambda1**0.5) ** 2)

    def __str__(self) -> str:
        factors = f"lambda1 {self.lambda1}, lambda2 {self.lambda2}"  # ASCII, so that any stream can print it.
        if self.status == "none":
            return f"no proved ratio; {factors}"
        aside = f"the paper's bound: {self.paper:.4g}" if self.power == 2 else f"at the power {self.power:g}"
        return f"ratio <= {self.sharper:.4g} ({aside}); {factors}"
