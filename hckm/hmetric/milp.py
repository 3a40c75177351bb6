"""The optimum in H from a mixed-integer program, solved by HiGHS."""

import math
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from .._highs import Program, minimize
from ..checks import real_number, require_memory
from ..guarantee import Factor, factor_over
from ..support import EVERYTHING
from ..typing import IntArray
from .greedy import greedy_placement
from .problem import HProblem
from .protocol import Placement

_SCALED_COST = 1e4  # the start's T in the program, which suits HiGHS's absolute tolerances
_GAP = 1e-7
_BYTES_PER_SHARE = 2000


@dataclass(frozen=True)
class Milp:
    """The same optimum as :class:`Enumerate`, by branch and bound. λ₂ = 1, within HiGHS's tolerances.

    From about 70 sites on HiGHS runs in a child process, so that a time limit or Ctrl-C can end it at once.

    Attributes:
        time_limit: Seconds after which to take the best placement so far. Its λ₂ comes from the dual bound.
    """

    time_limit: float | None = None
    supports = EVERYTHING

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            real_number(self.time_limit, "time_limit", 0, strict=True)

    def __call__(self, problem: HProblem, rng: np.random.Generator) -> Placement:
        placement, bound = solve_milp(problem, min(self.time_limit or math.inf, problem.clock.remaining()))
        cost = problem.transport_cost(placement)
        if cost <= bound * (1 + 100 * _GAP):
            return Placement(placement, Factor(1.0, "proved"))
        return Placement(placement, factor_over(problem.base_cost + cost, problem.base_cost + bound))


def solve_milp(
    problem: HProblem, time_limit: float | None, gap: float = _GAP, cuts: bool = False
) -> tuple[IntArray, float]:
    """The best placement found in the time, or within ``gap``, and a lower bound on the least T.

    ``cuts`` makes it much faster on separated clumps, and slower elsewhere.
    """
    deadline = perf_counter() + (math.inf if time_limit is None else time_limit)
    m = len(problem.sites)
    require_memory(_BYTES_PER_SHARE * m * m, f"The program for {m:,} sites", "Use h='swap' or h='greedy'.")
    placement = greedy_placement(problem)
    cost, bound = problem.transport_cost(placement), 0.0
    while cost > 0 and perf_counter() < deadline:
        groups, scale = list(problem.limits.kinds().values()), cost / _SCALED_COST
        program = _program(problem, groups, cost, gap, cuts)
        if (seconds := deadline - perf_counter()) <= 0:
            break
        outcome = minimize(program, seconds)
        if outcome.integers is None:
            break
        counts = np.rint(outcome.integers).astype(np.int64).reshape(-1, m)
        found = np.empty_like(placement)
        for group, count in zip(groups, counts, strict=True):
            found[group] = np.repeat(np.arange(m), count)
        if (found_cost := problem.transport_cost(found)) < cost:
            placement, cost = found, found_cost
        # Far below the start's cost the tolerances are too coarse, so the program is scaled and solved again.
        if cost >= scale * _SCALED_COST / 100:
            bound = min(cost, max(0.0, outcome.bound * scale))
            break
    return placement, bound


def _clumps(problem: HProblem) -> list[np.ndarray]:
    """Masks of the groups of sites that stand apart the most, and of their complements."""
    from scipy.cluster.hierarchy import linkage

    m = len(problem.sites)
    masks, heights, gaps = list(np.eye(m, dtype=bool)), [0.0] * m, np.zeros(2 * m - 1)
    for *pair, height, _ in linkage(problem.sites, "single"):
        left, right = map(int, pair)
        gaps[left], gaps[right] = height - heights[left], height - heights[right]
        masks.append(masks[left] | masks[right])
        heights.append(height)
    gaps *= np.array(masks) @ problem.loads > problem.size_max.max() / 4
    chosen = [masks[group] for group in np.argsort(-gaps)[: problem.n_clusters] if gaps[group] > 0]
    return chosen + [~mask for mask in chosen]


def _program(
    problem: HProblem, groups: list[list[int]], known_cost: float, gap: float, cuts: bool
) -> Program:
    """Its variables count the centres per group and site, then give the share of region r sent to site s."""
    from scipy import sparse

    m = len(problem.sites)
    # Some optimal plan ships whole points, so it uses no pair that alone costs more than a known plan.
    region, site = np.nonzero(problem.distances <= known_cost)
    shares, ones, eye = np.arange(len(region)), np.ones(len(region)), sparse.eye_array(m, format="csr")
    unit = problem.loads.sum() / problem.n_clusters
    loads = sparse.csr_array((problem.loads[region] / unit, (site, shares)), shape=(m, len(shares)))
    sizes, firsts = [len(group) for group in groups], [group[0] for group in groups]

    def per_site(values: Any) -> Any:
        return sparse.kron([values], eye, format="csr")

    blocks = [  # (counts, shares, at least, at most)
        (sparse.kron(sparse.eye_array(len(groups)), np.ones((1, m))), None, sizes, sizes),
        (None, sparse.csr_array((ones, (region, shares)), shape=loads.shape), np.ones(m), np.ones(m)),
        (per_site(-problem.size_max[firsts] / unit), loads, np.full(m, -np.inf), np.zeros(m)),
        (per_site(-problem.size_min[firsts] / unit), loads, np.zeros(m), np.full(m, np.inf)),
        (per_site(-np.ones(len(groups)))[site], sparse.eye_array(len(shares)), -np.inf * ones, 0 * ones),
    ]
    for inside in _clumps(problem) if cuts else []:
        # A set of sites whose centres are one too few for its load sends at least the remainder elsewhere.
        full, rest = divmod(int(problem.loads[inside].sum()), int(problem.size_max.max()))
        leaving = np.flatnonzero(inside[region] & ~inside[site])
        if rest:
            sent = sparse.csr_array(
                (problem.loads[region[leaving]] / rest, leaving, [0, len(leaving)]), (1, len(shares))
            )
            blocks.append(
                (sparse.csr_array(np.tile(inside, (1, len(groups))) * 1.0), sent, [full + 1], [np.inf])
            )
    matrix = sparse.block_array([block[:2] for block in blocks], format="csc")
    lower, upper = (np.concatenate([block[side] for block in blocks]) for side in (2, 3))
    costs = problem.masses[region] * (problem.distances[region, site] / known_cost * _SCALED_COST)
    return Program(
        costs=np.concatenate([np.zeros(len(groups) * m), costs]),
        most=np.concatenate([np.repeat(sizes, m), ones]),
        lower=lower,
        upper=upper,
        starts=matrix.indptr,
        rows=matrix.indices,
        values=matrix.data,
        n_integers=len(groups) * m,
        gap=gap,
    )
