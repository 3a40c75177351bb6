"""A summary of the heavy trial centres, from which the search is guided. Nothing here bears on the proof."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....typing import FloatArray, IntArray
from .trials import Trials

TRACE = 2e-3  # Lighter centres come from the smoothing.
_MOST = 1500  # bunches
_NEARLY_IN_BAND = 0.1  # the weight that counts as taking a part of every point
_LUCK = 0.3


@dataclass(frozen=True, eq=False)
class Bunches:
    """Trial centres that take nearly the same points, each bunch as their mean.

    Attributes:
        shares: What each bunch takes of each point.
        in_band, spread: For each point, the weight that takes a part of it, and the variance within bunches.
    """

    centers: FloatArray
    group: IntArray
    weights: FloatArray
    shares: sparse.csr_array
    excesses: FloatArray
    in_band: FloatArray
    spread: FloatArray

    @classmethod
    def of(cls, trials: Trials, weights: FloatArray) -> "Bunches":
        """Two centres are alike if the first of their points, in two random orders, are the same."""
        heavy, m = np.flatnonzero(weights > TRACE * min(1, weights.max())), trials.table.shape[1]
        shares, weights, names = _shares(trials, heavy), weights[heavy], trials.group[heavy]
        for ranks in np.random.default_rng(0).integers(2**20, size=(2, m)):
            firsts = np.minimum.reduceat(np.append(ranks[shares.indices], 2**20 - 1), shares.indptr[:-1])
            names = names * 2**20 + firsts
        _, firsts, bunch = np.unique(names, return_index=True, return_inverse=True)
        totals, each = np.bincount(bunch, weights), weights.repeat(np.diff(shares.indptr))
        kept = (-totals).argsort(kind="stable")[:_MOST]
        mean = sparse.csr_array((weights / totals[bunch], (bunch, np.arange(len(bunch)))))[kept]
        means = mean @ shares
        return cls(
            centers=mean @ trials.centers[heavy],
            group=trials.group[heavy[firsts[kept]]],
            weights=totals[kept].astype(float),
            shares=means,
            excesses=mean @ trials.excesses[heavy],
            in_band=np.bincount(shares.indices, each * (shares.data < 1), m).astype(float),
            spread=np.bincount(shares.indices, each * shares.data**2, m) - totals[kept] @ means.power(2),
        )

    @property
    def work(self) -> float:
        """That of finding and using them."""
        return 2e6 + 200 * self.shares.nnz + len(self.weights) ** 3 / 4

    def diagonal(self, sharpness: FloatArray, width: float) -> FloatArray:
        """How the smoothed bound curves in each reward alone."""
        return sharpness * (_NEARLY_IN_BAND + self.in_band) + self.spread.clip(0) / width

    def inverse_hessian(
        self, units: FloatArray, further: FloatArray, width: float
    ) -> tuple[FloatArray, sparse.csr_array, FloatArray]:
        """The guess for L-BFGS, from the inverse diagonal and the bunches' slopes in any further variables.

        The bound curves far more in the sum of the rewards that a centre takes than in any single one, which
        L-BFGS alone would need hundreds of steps to learn. Woodbury's identity inverts the sum of both.
        """
        slopes, totals, group = sparse.hstack([self.shares, further], "csr"), self.weights, self.group
        rows = sparse.csr_array(
            (slopes.data * units[slopes.indices], slopes.indices, slopes.indptr), slopes.shape
        )
        # The soft minimum of a group does not curve if all its values move alike.
        alike = (
            (group[:, None] == group) * np.sqrt(np.outer(totals, totals)) / np.bincount(group, totals)[group]
        )
        factor = np.sqrt(totals / width)[:, None] * (np.eye(len(totals)) - alike)
        inner = np.eye(len(totals)) + factor.T @ ((rows @ slopes.T) @ factor)
        return units, rows, factor @ np.linalg.solve(inner, factor.T)

    def rounded(self, k: int, rng: np.random.Generator) -> FloatArray:
        """k of the centres. Each is heavy together with those like it, and shares little with the earlier."""
        common = (self.shares @ self.shares.T).toarray()
        sizes = np.sqrt(common.diagonal()) + 1e-100
        alike = common / np.outer(sizes, sizes)
        left, luck, support, chosen = np.ones(len(sizes)), rng.lognormal(0, _LUCK, len(sizes)), alike**4, []
        for _ in range(k):
            chosen.append(best := int((luck * left * (support @ (left * self.weights))).argmax()))
            left *= (1 - alike[best]).clip(0) ** 2 + 1e-9
        return self.centers[chosen]


def _shares(trials: Trials, centers: IntArray) -> sparse.csr_array:
    lengths = (trials.end - trials.begin)[centers]
    ends = np.append(0, lengths.cumsum())
    entries = np.arange(ends[-1]) + (trials.begin[centers] - ends[:-1]).repeat(lengths)
    shape = len(centers), trials.table.shape[1]
    shares = sparse.csr_array((trials.shares[entries], trials.members[entries], ends), shape)
    shares.eliminate_zeros()
    return shares
