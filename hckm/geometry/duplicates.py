"""Merges equal points into one, so that a shortest path can move them all at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._compiled.jit import kernel
from .._compiled.state import Bits, Ints, ShortInts
from ..checks import require_memory
from ..typing import FloatArray, IntArray
from .distances import as_stored, frozen
from .metric.metric import SQUARED, Metric

_FEWEST_POINTS, _PROBE = 512, 4096
_WORTH_MERGING = 0.01  # the share of a probe's points that must repeat


@dataclass(frozen=True, eq=False)
class Merged:
    """Points that each stand for one or more rows.

    Attributes:
        loads: What each point counts against a limit. None is 1 for every point.
        masses: What multiplies its cost. None is its load.
        inverse: The point of each row, or None if no row was merged.
    """

    points: FloatArray
    loads: IntArray | None = None
    masses: FloatArray | None = None
    inverse: IntArray | None = None
    metric: Metric = SQUARED

    @property
    def n_rows(self) -> int:
        return len(self.points if self.inverse is None else self.inverse)

    @property
    def total_load(self) -> int:
        return len(self.points) if self.loads is None else int(self.loads.sum())

    @property
    def units(self) -> IntArray:
        return np.ones(len(self.points), np.int64) if self.loads is None else np.array(self.loads, np.int64)

    @cached_property
    def rates(self) -> FloatArray | None:
        """What multiplies the cost of a unit of each point's load. None is 1 for all."""
        return None if self.masses is None else self.masses / self.units

    def select(self, points: IntArray) -> "Merged":
        """Some of the points, each as one row."""
        loads, masses = (None if own is None else own[points] for own in (self.loads, self.masses))
        chosen = as_stored(self.points.take(points, axis=0))
        return Merged(chosen, loads, masses, metric=self.metric.take(points))  # type: ignore[arg-type]

    def take(self, rows: IntArray) -> "Merged":
        """The points of some of the original rows."""
        if self.inverse is None:
            return self.select(rows)
        kept, inverse, counts = np.unique(self.inverse[rows], return_inverse=True, return_counts=True)
        return Merged(frozen(self.points[kept]), counts, inverse=inverse, metric=self.metric)


def merge_duplicates(points: FloatArray) -> Merged:
    """Merge equal points, if a probe finds enough of them to repay it."""
    if len(points) < _FEWEST_POINTS:
        return Merged(points)
    step = max(1, len(points) // _PROBE)
    firsts, inverse = distinct(points, step)
    if len(firsts) > (1 - _WORTH_MERGING) * len(inverse):
        return Merged(points)
    firsts, inverse = distinct(points)
    n, d = points.shape
    # Beside the copy, the samples of it and the assignment still need their room.
    what = f"Merging the repeated rows of X, of shape {points.shape},"
    require_memory(
        points.itemsize * d * len(firsts) + 2 * d * min(n, 6 * len(firsts)) + 120 * len(firsts), what
    )
    counts = np.bincount(inverse)
    return Merged(as_stored(points.take(firsts, axis=0)), counts, inverse=inverse)


def distinct(points: FloatArray, step: int = 1) -> tuple[IntArray, IntArray]:
    """The first row of each distinct point, and for each row the number of its point. Takes O(n·d) time.

    It looks at every ``step``-th row, without copying them.
    """
    n = len(points[::step])
    table = np.full(2 << n.bit_length(), -1, np.int32)
    firsts, inverse = np.empty(n, np.int64), np.empty(n, np.int64)
    points = as_stored(points)
    bits = points.view(f"u{points.itemsize}")
    count = _number_rows(bits, step, table, firsts, inverse)
    return firsts[:count], inverse


@kernel
def _number_rows(bits: Bits, step: int, table: ShortInts, firsts: Ints, inverse: Ints) -> int:
    """A hash table with linear probing, whose size is a power of two."""
    count = 0
    for i in range(0, len(bits), step):
        code = np.uint64(0)
        for f in range(bits.shape[1]):
            code = (code ^ bits[i, f] ^ (bits[i, f] >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(code >> np.uint64(31)) & (len(table) - 1)
        while table[slot] >= 0:
            other, f = firsts[table[slot]], 0
            while f < bits.shape[1] and bits[other, f] == bits[i, f]:
                f += 1
            if f == bits.shape[1]:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], firsts[count] = count, i
            count += 1
        inverse[i // step] = table[slot]
    return count
