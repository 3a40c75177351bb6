"""Local search over placements."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from .._compiled.jit import kernel
from .._compiled.state import Floats
from ..checks import whole_number
from ..clock import Clock
from ..support import EVERYTHING
from ..typing import FloatArray, IntArray
from .greedy import greedy_placement
from .knapsack import Pieces, saving, whole_regions
from .parts import by_parts
from .problem import HProblem, new_solver
from .protocol import Placement

_LEAST_GAIN = 1e-9  # of T, so that rounding cannot make the search cycle


@dataclass(frozen=True)
class Swap:
    """From the greedy placement, move one centre to another site while T falls. No λ₂ is proved.

    With unequal limits, two centres may also trade their sites, and so their limits. The present prices give
    a lower bound on T after each move. Moves are solved exactly in the order of their bounds, and those that
    the bound rules out are skipped. With many centres, each moves only within its part of the sites.

    Attributes:
        candidates: The most moves to solve for a centre in one round. With None, no single move improves the
            result.
    """

    candidates: int | None = None
    supports = EVERYTHING

    def __post_init__(self) -> None:
        if self.candidates is not None:
            object.__setattr__(self, "candidates", whole_number(self.candidates, "candidates", 1))

    def __call__(self, problem: HProblem, rng: np.random.Generator) -> Placement:
        start = greedy_placement(problem)
        if not problem.many:
            return Placement(self._improved(problem, start))
        if problem.clock.expired():
            return Placement(start)
        found = by_parts(problem, lambda part: self._improved(part, greedy_placement(part)))
        # Two more assignments could overrun the time, and no part ends worse than its greedy placement.
        if problem.clock.expired():
            return Placement(start if problem.limits.unequal else found)
        return Placement(problem.cheapest(start, found))

    def _improved(self, problem: HProblem, start: IntArray) -> IntArray:
        if problem.clock.expired():
            return start
        search = _Search(problem, start)
        center, failures, k = 0, 0, problem.n_clusters
        while failures < k and not problem.clock.expired():
            moved = search.move(center, self.candidates) or search.trade(center, self.candidates)
            failures = 0 if moved else failures + 1
            center = (center + 1) % k
        return search.placement


class _Search:
    placement: IntArray
    prices: FloatArray

    def __init__(self, problem: HProblem, placement: IntArray) -> None:
        self.problem, self.solver, self.cost = problem, new_solver(problem), np.inf
        self.pieces = whole_regions(problem.distances, problem.loads, spare=0)
        self._improves(placement, np.zeros(problem.n_clusters))

    def move(self, center: int, candidates: int | None) -> bool:
        """Move the centre to the first site that lowers T, if there is one."""
        bounds = self._bounds(center, self.prices)
        bounds[self.placement[center]] = np.inf
        moving = np.arange(self.problem.n_clusters) == center
        sites = self._promising(bounds, candidates)
        return any(self._improves(np.where(moving, site, self.placement), self.prices) for site in sites)

    def trade(self, center: int, candidates: int | None) -> bool:
        """Trade sites with the first centre with which that lowers T, if there is one."""
        problem, prices = self.problem, self.prices
        limits = problem.limits.fixed_if_tight(problem.loads.sum())  # The prices are those of these limits.
        lower, upper = limits.lower, limits.upper
        # Prices stay with their sites, so only what the limits refund changes in the dual.
        there = prices * np.where(prices > 0, upper[center] - upper, lower[center] - lower)
        here = prices[center] * (upper - upper[center] if prices[center] > 0 else lower - lower[center])
        for other in self._promising(self.cost - there - here, candidates):
            order = np.arange(problem.n_clusters)
            order[[center, other]] = other, center
            if self._improves(self.placement[order], prices[order]):
                return True
        return False

    def _promising(self, bounds: FloatArray, candidates: int | None) -> Iterator[int]:
        """The changes that their bounds do not rule out, best first, while the time lasts."""
        target, order = self.cost * (1 - _LEAST_GAIN), bounds.argsort(kind="stable")[:candidates]
        return takewhile(lambda at: bounds[at] < target and not self.problem.clock.expired(), order)

    def _improves(self, placement: IntArray, prices: FloatArray) -> bool:
        """Solve a placement from these prices, and keep it if it lowers T."""
        solver = self.solver
        solver.centers[:], solver.prices[:] = self.problem.sites[placement], prices
        solver.solve(Clock())
        if better := solver.cost() < self.cost * (1 - _LEAST_GAIN):
            self.placement, self.cost, self.prices = placement, solver.cost(), solver.prices.copy()
        return better

    def _bounds(self, center: int, prices: FloatArray) -> FloatArray:
        """For each site, T with the centre there and the other centres' limits replaced by their prices."""
        problem = self.problem
        if problem.n_clusters == 1:
            return np.einsum("ij,j->i", problem.distances, problem.masses)
        others = np.arange(problem.n_clusters) != center
        self.pieces.paying[:] = (problem.distances[self.placement[others]] + prices[others, None]).min(axis=0)
        refund = (prices * np.where(prices > 0, problem.size_max, problem.size_min))[others].sum()
        savings = np.empty(len(problem.sites))
        _savings(self.pieces, problem.size_min[center], problem.size_max[center], savings)
        return (self.pieces.paying * problem.masses).sum() - refund - savings


@kernel
def _savings(pieces: Pieces, lower: int, upper: int, out: Floats) -> None:
    for site in range(len(out)):
        out[site] = saving(pieces, site, lower, upper)
