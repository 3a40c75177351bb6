"""Centres among places as an integer program, which HiGHS solves.

One variable says that a place serves a cluster of some kind, where a *kind* is a pair of limits. One for each
allowed *pair* of a point and a place says that the point goes there.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._highs import Program, minimize
from ..model.loads import Loads
from ..model.objective import Objective
from ..typing import FloatArray, IntArray

MOST_PAIRS, _MOST_COVERED = 200_000, 3_000_000
_SCALED_COST, _GAP = 1e4, 1e-7  # The cutoff in the program suits HiGHS's absolute tolerances.


class Pairs(NamedTuple):
    points: IntArray
    places: IntArray
    costs: FloatArray

    @classmethod
    def allowed(cls, objective: Objective, places: IntArray | None = None) -> "Pairs":
        """All those that are not forbidden, or all with some of the places."""
        metric = objective.metric
        assert metric.places is not None
        places = np.flatnonzero(metric.available()) if places is None else places
        costs = objective.costs(metric.places.measured[places])
        points, columns = np.nonzero(costs < metric.penalty)
        return cls(points, places[columns], costs[points, columns])

    def take(self, kept: np.ndarray) -> "Pairs":
        return Pairs(*(column[kept] for column in self))


class Choice(NamedTuple):
    """The best clustering that was found, if any, and a bound on the cost of all that use only the pairs."""

    labels: IntArray | None
    centers: FloatArray | None
    bound: float


@dataclass(frozen=True, eq=False)
class FacilityProgram:
    """
    Attributes:
        pairs: Those to choose from, if not all that are allowed.
        given: The place of each cluster, if only the labels are sought. Clusters may then be empty.
    """

    objective: Objective
    loads: Loads
    pairs: Pairs | None = None
    given: IntArray | None = None

    def solve(self, seconds: float, cutoff: float = math.inf, most_nodes: int = 2**31 - 1) -> Choice:
        """Without a ``cutoff`` it ends at any clustering, and an infinite bound proves that there is none."""
        pairs, metric = self.pairs or Pairs.allowed(self.objective, self.given), self.objective.metric
        cutoff = cutoff if cutoff < metric.penalty / 2 else math.inf
        pairs = pairs.take(pairs.costs <= cutoff)
        if cutoff == 0 or len(np.unique(pairs.points)) < len(self.loads.units):
            return Choice(None, None, cutoff)
        if self.given is None:
            kinds, places = list(self.loads.limits.kinds().values()), np.unique(pairs.places)
            opened = np.tile(places, len(kinds)), np.arange(len(kinds)).repeat(len(places))
        else:
            kinds, opened = [[j] for j in range(len(self.given))], (self.given, np.arange(len(self.given)))
        unit = cutoff / _SCALED_COST
        costs = np.concatenate([np.zeros(len(opened[0])), pairs.costs / unit])
        matrix, lower, upper = self._constraints(pairs, kinds, *opened)
        sides = np.ones(len(costs)), lower, upper, matrix.indptr, matrix.indices, matrix.data
        program = Program(
            costs, *sides, len(costs), _GAP, _SCALED_COST if unit < math.inf else unit, most_nodes
        )
        outcome = minimize(program, max(seconds, 1e-9))
        bound = (
            outcome.bound * unit
            if outcome.bound > 0 and (unit < math.inf or outcome.integers is None)
            else 0.0
        )
        if outcome.integers is None:
            return Choice(None, None, bound)
        is_open, is_taken = np.split(outcome.integers > 0.5, [len(opened[0])])
        return self._read(pairs.take(is_taken), opened[0][is_open], np.concatenate(kinds), bound)

    def _read(self, taken: Pairs, chosen: IntArray, clusters: IntArray, bound: float) -> Choice:
        """HiGHS's tolerances may let a load pass that the exact limits do not."""
        metric = self.objective.metric
        assert metric.places is not None
        cluster_at, labels = np.empty(len(metric.places), np.int64), np.empty(len(self.loads.units), np.int64)
        cluster_at[chosen] = clusters
        labels[taken.points] = cluster_at[taken.places]
        centers = metric.places.addresses[chosen[clusters.argsort()]]
        within = self.loads.admit(labels) and self.objective.cost(labels, centers) < metric.penalty / 2
        return Choice(labels, centers, bound) if within else Choice(None, None, bound)

    def _constraints(
        self, pairs: Pairs, kinds: list[list[int]], places: IntArray, kind_of: IntArray
    ) -> tuple[Any, FloatArray, FloatArray]:
        from scipy import sparse

        metric, units = self.objective.metric, self.loads.units
        limits = self.loads.limits.take(np.array([kind[0] for kind in kinds])[kind_of])
        upper = (
            limits.upper if metric.capacities is None else np.minimum(limits.upper, metric.capacities[places])
        )
        used, at_place = np.unique(np.concatenate([places, pairs.places]), return_inverse=True)
        opened_at, sent_to = np.split(at_place, [len(places)])
        scale = max(1.0, units.max() / 1e4)

        def rows(of: IntArray, count: int, values: Any = 1.0) -> Any:
            return sparse.csr_array(
                (np.full(len(of), values, float), (of, np.arange(len(of)))), (count, len(of))
            )

        opens, sent = rows(opened_at, len(used)), rows(sent_to, len(used), units[pairs.points] / scale)
        counts, members = [len(kind) for kind in kinds], rows(sent_to, len(used))
        if metric.own:  # A place then needs its own point, and not just any.
            members = rows(sent_to, len(used), metric.rows[pairs.points] == pairs.places)
        blocks: list[tuple[Any, Any, Any, Any]] = [  # (places, pairs, at least, at most)
            (rows(kind_of, len(kinds)), None, counts, counts),
            (None, rows(pairs.points, len(units)), 1, 1),
            (-opens[sent_to], sparse.eye_array(len(sent_to)), -np.inf, 0),
            (rows(opened_at, len(used), -upper / scale), sent, -np.inf, 0),
        ]
        blocks += [(opens, None, 0, 1)] if len(kinds) > 1 else []
        blocks += [(-opens, members, 0, np.inf)] if self.given is None or metric.own else []
        if limits.lower.max() > (units.min() if self.given is None else 0):
            blocks.append((rows(opened_at, len(used), -limits.lower / scale), sent, 0, np.inf))
        heights = [(block[1] if block[0] is None else block[0]).shape[0] for block in blocks]
        lower, upper_sides = (
            np.concatenate(
                [np.full(height, block[side], float) for height, block in zip(heights, blocks, strict=True)]
            )
            for side in (2, 3)
        )
        matrix = sparse.block_array([block[:2] for block in blocks], format="csc")
        matrix.eliminate_zeros()
        return matrix, lower, upper_sides


def covering(table: FloatArray, count: int, seconds: float) -> tuple[IntArray | None, bool]:
    """At most ``count`` columns with a finite entry in each row, and whether there are provably none."""
    from scipy import sparse

    m = table.shape[1]
    patterns = np.unique(np.packbits(table < math.inf, axis=1), axis=0)
    if np.bitwise_count(patterns).sum() > _MOST_COVERED:
        return None, False
    matrix = sparse.csc_array(
        np.vstack([np.unpackbits(patterns, axis=1, count=m), np.ones(m, np.uint8)]), dtype=float
    )
    sides = np.append(np.ones(len(patterns)), 0), np.append(np.full(len(patterns), math.inf), count)
    program = Program(np.ones(m), np.ones(m), *sides, matrix.indptr, matrix.indices, matrix.data, m, 1.0)
    outcome = minimize(program, seconds)
    if outcome.integers is None:
        return None, outcome.bound > count + 0.5
    return np.flatnonzero(outcome.integers > 0.5), False
