"""The paper's own H subroutine: every multiplicity vector."""

from dataclasses import dataclass
from decimal import Decimal
from math import inf

import numpy as np

from .._compiled.jit import inner, kernel
from .._compiled.state import FloatTable, Ints, State
from ..assignment.dense.network import Network, make_room
from ..assignment.dense.paths import repair, total_cost
from ..assignment.dense.start import begin, clear, place
from ..budget import PAUSE
from ..checks import whole_number
from ..errors import TooLarge
from ..guarantee import Factor
from ..support import EVERYTHING
from .greedy import greedy_placement
from .problem import HProblem, new_solver
from .protocol import Placement


@dataclass(frozen=True)
class Enumerate:
    """Try all C(m + k − 1, k) placements, as in steps 4 to 10. λ₂ = 1, unless a time limit cuts it short.

    A placement is solved only if two cheap bounds leave it a chance: its cost without limits, and its cost at
    the prices of the last one solved.

    Attributes:
        max_vectors: A problem with more placements is refused at once, with :class:`hckm.TooLarge`.
    """

    max_vectors: int = 50_000_000
    supports = EVERYTHING

    def __post_init__(self) -> None:
        object.__setattr__(self, "max_vectors", whole_number(self.max_vectors, "max_vectors", 1))

    def __call__(self, problem: HProblem, rng: np.random.Generator) -> Placement:
        m, k, count = len(problem.sites), problem.n_clusters, problem.vector_count
        if count > self.max_vectors:
            shown = f"{count:,}" if count < 10**18 else f"{Decimal(count):.2e}"
            raise TooLarge(
                f"Enumerating {k} centres on {m} sites takes {shown} multiplicity vectors, above max_vectors "
                f"({self.max_vectors:,}). h='milp' finds the same optimum without enumerating."
            )
        groups, start = list(problem.limits.kinds().values()), greedy_placement(problem)
        state = _Enumeration(
            distances=problem.distances,
            center=np.concatenate(groups),
            group=np.repeat(np.arange(len(groups)), [len(group) for group in groups]),
            digit=np.zeros(k, np.int64),
            nearest=np.full((k + 1, m), inf),
            best_placement=start,
            best_cost=problem.transport_cost(start),
        )
        net = new_solver(problem).net
        while not _advance(state, net, net.work + PAUSE):
            make_room(net)
            problem.clock.report(state.visited / count)
            if problem.clock.expired():
                return Placement(state.best_placement)
        return Placement(state.best_placement, Factor(1.0, "proved"))


class _Enumeration(State):
    """Digit i is the site of centre ``center[i]``. A group's digits never fall, so no vector repeats."""

    distances: FloatTable
    center: Ints
    group: Ints
    digit: Ints
    nearest: FloatTable  # row i: each region's distance to the nearest of the first i digits' sites
    changed: int  # the first digit whose row is out of date
    solving: int  # whether a pause fell in the middle of a solve
    visited: int
    best_placement: Ints
    best_cost: float


@inner
def _next_vector(state: _Enumeration) -> bool:
    """Step to the next vector, if there is one."""
    digit, group = state.digit, state.group
    at = len(digit) - 1
    while digit[at] == len(state.distances) - 1:
        if at == 0:
            return False
        at -= 1
    digit[at] += 1
    for later in range(at + 1, len(digit)):
        digit[later] = digit[at] if group[later] == group[at] else 0
    state.changed = at
    return True


@inner
def _has_a_chance(state: _Enumeration, net: Network) -> bool:
    distances, nearest, digit = state.distances, state.nearest, state.digit
    k, m = len(digit), len(distances)
    for at in range(state.changed, k):
        for region in range(m):
            nearest[at + 1, region] = min(nearest[at, region], distances[digit[at], region])
    bound = 0.0
    for region in range(m):
        bound += net.loads[region] * nearest[k, region]
    net.work += m + 10
    if bound >= state.best_cost:
        return False
    bound = size = 0.0
    for j in range(k):
        refund = net.prices[j] * (net.upper[j] if net.prices[j] > 0 else net.lower[j])
        bound -= refund
        size += abs(refund)
    for region in range(m):
        cheapest = inf
        for at in range(k):
            cheapest = min(cheapest, distances[digit[at], region] + net.prices[state.center[at]])
        bound += net.loads[region] * cheapest
    net.work += m * k
    return bound - 1e-12 * size < state.best_cost  # Large prices cancel, and leave their rounding.


@kernel
def _advance(state: _Enumeration, net: Network, work_limit: int) -> bool:
    """Whether every vector has been seen."""
    k = len(state.digit)
    while net.work <= work_limit:
        if not state.solving and _has_a_chance(state, net):
            for at in range(k):
                for f in range(net.points.shape[1]):
                    net.centers[state.center[at], f] = net.points[state.digit[at], f]
            clear(net)
            place(net, 0, 0, len(net.points), False)
            begin(net)
            state.solving = True
        if state.solving:
            if not repair(net, work_limit):
                return False
            state.solving = False
            if total_cost(net) < state.best_cost:
                state.best_cost = total_cost(net)
                for at in range(k):
                    state.best_placement[state.center[at]] = state.digit[at]
        state.visited += 1
        if not _next_vector(state):
            return True
    return False
