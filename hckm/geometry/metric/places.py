"""The places that a centre may take.

The engines know a centre by its coordinates. So each place has an *address*: its coordinates, with the last
bits changed where several places coincide. The places of a table have made-up addresses.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._compiled.threads import spans
from ...typing import FloatArray, IntArray
from ..distances import frozen, pairwise

_MOST_FOR_A_TREE, _FEWEST_FOR_A_TREE = 8, 256  # dimensions, and places
_BLOCK = 2**22  # distances at a time
_NEAR = 12  # places that are listed for each point


@dataclass(frozen=True, eq=False)
class Places:
    """
    Attributes:
        coordinates: Shape (m, d).
        points: All the points of the instance.
        own: Whether place i is point i, which must then be in the cluster that it serves.
        table: Each point's distance to each place, already to the power, or None to use the coordinates.
    """

    coordinates: FloatArray
    points: FloatArray
    own: bool = False
    table: FloatArray | None = None

    def __len__(self) -> int:
        return len(self.coordinates)

    @cached_property
    def addresses(self) -> FloatArray:
        addresses = self.coordinates + 0.0  # This also clears the sign of a zero.
        keys = _hashed(addresses)
        order = keys.argsort(kind="stable")
        ranks = np.empty(len(order))
        ranks[order] = np.arange(len(order)) - keys[order].searchsorted(keys[order])
        addresses[:, 0] += ranks * np.maximum(2 * np.spacing(np.abs(addresses[:, 0])), 1e-150)
        return addresses

    @property
    def measured(self) -> FloatArray:
        """The centres at which costs are exact. Only a table needs the addresses for that."""
        return self.coordinates if self.table is None else self.addresses

    def addressed(self, centers: FloatArray) -> IntArray:
        """The place at whose very address each centre is, or else −1."""
        keys, order = self._directory
        found = order[keys.searchsorted(_hashed(centers)).clip(max=len(order) - 1)]
        return np.where((self.addresses[found] == centers).all(axis=1), found, -1)

    def find(self, centers: FloatArray) -> IntArray:
        """The nearest place to each centre."""
        found = self.addressed(centers)
        if (astray := found < 0).any():
            found[astray] = self.nearest(centers[astray], 1)[:, 0]
        return found

    def nearest(self, centers: FloatArray, count: int) -> IntArray:
        """The ``count`` nearest places to each centre, nearest first."""
        if self._tree is not None:
            return self._tree.query(centers, count)[1].reshape(len(centers), count)
        blocks = spans(len(centers), 1 + len(centers) * len(self) // _BLOCK)
        return np.concatenate([least(self._squares(centers[a:b]), count) for a, b in blocks])

    def _squares(self, centers: FloatArray) -> FloatArray:
        """``pairwise`` copies its second argument, so that is the shorter one."""
        if len(centers) < len(self):
            return pairwise(self.addresses, centers).T
        return pairwise(centers, self.addresses)

    @cached_property
    def near_points(self) -> IntArray:
        """A few places for each point, at which it costs least."""
        count = min(_NEAR, len(self))
        return self.nearest(self.points, count) if self.table is None else least(self.table, count)

    @cached_property
    def _directory(self) -> tuple[np.ndarray, IntArray]:
        keys = _hashed(self.addresses)
        order = keys.argsort(kind="stable")
        return keys[order], order

    @cached_property
    def _tree(self) -> Any:
        if self.coordinates.shape[1] > _MOST_FOR_A_TREE or len(self) < _FEWEST_FOR_A_TREE:
            return None
        from scipy.spatial import KDTree

        return KDTree(self.addresses, balanced_tree=False)


def least(table: FloatArray, count: int) -> IntArray:
    """The columns of each row's ``count`` least entries, least first."""
    if count == 1:
        return table.argmin(axis=1)[:, None]
    columns = np.empty((len(table), count), np.int64)
    for a, b in spans(len(table), 1 + table.size // _BLOCK):
        chosen = table[a:b].argpartition(count - 1, axis=1)[:, :count]
        order = np.take_along_axis(table[a:b], chosen, axis=1).argsort(axis=1, kind="stable")
        columns[a:b] = np.take_along_axis(chosen, order, axis=1)
    return columns


def _hashed(rows: FloatArray) -> np.ndarray:
    bits = frozen(rows).view(np.uint64)
    factors = np.full(bits.shape[1], 0x9E3779B97F4A7C15, np.uint64).cumprod()
    return (bits ^ (bits >> np.uint64(32))) @ factors
