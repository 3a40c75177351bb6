"""Cuts: inequalities that every partition meets, and that fractions of clusters do not.

A set of points with load N needs r = ⌈N/u⌉ clusters of capacity u. Let ρ = N − (r − 1)u be its *threshold*,
and call what a cluster takes from the set beyond ρ its *excess*. If j clusters have an excess, the excesses
add up to at most j(u − ρ) and to at most N − jρ. For any j, that is at most the *allowance* (r − 1)(u − ρ).
"""

from dataclasses import dataclass

import numpy as np

from ...._compiled.state import Floats, Ints, State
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


class Charges(State):
    """The cuts and their fees, and one thread's room to work out what they charge a centre."""

    parents: Ints
    firsts: Ints
    thresholds: Floats
    fees: Floats
    edges: Ints  # The points whose least set is s are those from edges[s] to edges[s + 1].
    kinks: Floats
    prices: Floats
    moving: Floats  # 1 where a set's price moves with the one being solved for
    held: Floats
    charged: Floats  # what each cut takes off the price
    discounts: Floats  # the same, summed over the cuts around a set
    work: int


def new_charges(cuts: Cuts, fees: FloatArray) -> Charges:
    names = ("kinks", "prices", "moving", "held", "charged", "discounts")
    return Charges(
        parents=cuts.parents,
        firsts=cuts.firsts,
        thresholds=cuts.thresholds,
        fees=fees,
        edges=np.zeros(len(cuts) + 1, np.int64),
        **{name: np.zeros(len(cuts)) for name in names},
    )
