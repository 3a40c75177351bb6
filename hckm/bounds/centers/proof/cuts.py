"""Cuts: inequalities that every partition meets, and that fractions of clusters do not.

A set of points with load N needs r = ⌈N/u⌉ clusters of capacity u. Let ρ = N − (r − 1)u be its *threshold*,
and call what a cluster takes from the set beyond ρ its *excess*. If j clusters have an excess, the excesses
add up to at most j(u − ρ) and to at most N − jρ. For any j, that is at most the *allowance* (r − 1)(u − ρ).
"""

from dataclasses import dataclass

import numpy as np

from ....typing import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Cuts:
    """Sets of points that nest or are disjoint. The last holds all the points, and has no cut.

    Attributes:
        parents: The least set that holds each set.
        firsts: Set s holds the sets from ``firsts[s]`` to s.
    """

    parents: IntArray
    firsts: IntArray
    thresholds: FloatArray
    allowances: FloatArray
    capacity: float

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def holds(self) -> FloatArray:
        """Entry (s, t) is 1 where set t holds set s, and 0 elsewhere."""
        sets = np.arange(len(self))
        return ((self.firsts <= sets[:, None]) & (sets[:, None] <= sets)).astype(float)

    @classmethod
    def of(cls, parents: IntArray, sets: IntArray, loads: FloatArray, capacity: float) -> "Cuts":
        """``sets`` has the least set of each point. Sums of the loads must be exact."""
        totals, firsts = np.bincount(sets, loads, len(parents)), np.arange(len(parents))
        for child, parent in enumerate(parents[:-1]):
            totals[parent] += totals[child]
            firsts[parent] = min(firsts[parent], firsts[child])
        full, rest = np.divmod(totals, capacity)
        return cls(parents, firsts, rest.astype(float), full * (capacity - rest), capacity)


NO_CUTS = Cuts(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1), np.zeros(1), 1.0)
