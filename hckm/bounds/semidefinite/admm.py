"""The search for the semidefinite bound's multipliers, in float32. Nothing here bears on the proof.

ADMM alternates two projections: onto the matrices with 0 ⪯ Z ⪯ I, Z1 = 1 and tr Z = k, and onto those whose
entries are in range and meet the triangles. The first has a low rank, so a few eigenvectors are carried from
step to step and improved once in each.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.blas import sdot, sgemm, snrm2

from ..._compiled.jit import kernel, rough
from ..._compiled.state import Singles, SingleTable
from ..._compiled.threads import run_each, spans
from ...typing import FloatArray, IntArray
from ..axes import centered
from .proof import Semidefinite, Triangles
from .triangles import DRAWS, sweep, violated

_PENALTY, _LEAST_PENALTY, _RETUNE_EVERY = 5.0, 0.1, 25
_OVERSHOOT = 1.4  # The triangles' projection is inexact, and more of this can make the steps swing.
_MANY_VECTORS = 0.3  # as a share of the points
PLAIN_STEPS, _RENEW_EVERY = 150, 50  # The triangles wait until the matrix is roughly right.
SETTLED = 3 * PLAIN_STEPS

_Spectrum = tuple[Singles, Callable[[slice], Singles]]
"""Rising eigenvalues, and a function that gives some of their vectors."""
_eigh = partial(eigh, driver="evd", overwrite_a=True, check_finite=False)  # NumPy's would widen to float64.


class Admm:
    """``sums`` holds the entries' projection where that is inside their range, and the scaled multipliers
    where it is at its end."""

    def __init__(self, relaxation: Semidefinite, labels: IntArray) -> None:
        n, self._k = len(labels), relaxation.k
        self._range = np.float32(relaxation.least), np.float32(relaxation.most)
        self._costs = relaxation.costs.astype(np.float32)
        members = (labels[:, None] == np.unique(labels)).astype(np.float32)
        members /= np.sqrt(members.sum(axis=0))
        self._low_rank = members @ members.T
        self._penalty = _PENALTY * n / self._k
        reach = 1 + 2 * (self._costs * self._low_rank).sum(axis=1)  # Pairs beyond it start out priced.
        priced = np.maximum(self._costs - reach[:, None] - reach, 0) * (self._low_rank == 0)
        self._sums = self._low_rank - priced / np.float32(self._penalty)
        self._target = np.empty_like(self._sums)
        self._corners, self._tolls = np.empty((0, 3), np.int64), np.empty(0, np.float32)
        self._rng = np.random.default_rng(0)
        self._rescale(1.0)
        noise = self._rng.standard_normal((n, self._k + 16), np.float32)
        vectors = np.hstack([members[:, 1:], noise])[:, : n - 1]
        self._vectors = np.linalg.qr(vectors - vectors.mean(axis=0))[0]
        self.steps = 0

    def multipliers(self) -> FloatArray:
        priced = np.maximum(-self._sums, 0).astype(float)
        diagonal = self._sums.diagonal()
        np.fill_diagonal(priced, diagonal.clip(*self._range) - diagonal)
        return self._penalty / 2 * (priced + priced.T)

    def triangles(self) -> Triangles:
        paid = self._tolls > 0
        return Triangles(self._corners[paid], self._penalty * self._tolls[paid].astype(float))

    def estimate(self) -> float:
        """What the bound is likely to approach."""
        return float(sdot(self._costs.ravel(), self._low_rank.ravel()))

    def smoothed(self, points: FloatArray) -> FloatArray:
        """Each point's centroid in the relaxation, along k random directions. These are easy to cluster."""
        return self._low_rank @ (centered(points) @ self._rng.standard_normal((points.shape[1], self._k)))

    def _renews(self) -> bool:
        return self.steps >= PLAIN_STEPS and self.steps % _RENEW_EVERY == 0

    def _renew_triangles(self) -> None:
        """Those without a toll give way to some that are violated."""
        paid, n = self._tolls > 0, len(self._sums)
        corners = np.vstack([self._corners[paid], violated(self._low_rank, self._rng)])
        firsts = np.unique(corners @ [n * n, n, 1], return_index=True)[1]
        tolls = np.zeros(len(corners), np.float32)
        tolls[: paid.sum()] = self._tolls[paid]
        self._corners, self._tolls = corners[firsts], tolls[firsts]

    def step_work(self) -> float:
        n, width = self._vectors.shape
        ritz = n * n * (1.2 + width / 14) + n * width**2 / 2 + 2 * width**3
        vectors = 3e5 + (n * n * (60 + n / 14) if width > _MANY_VECTORS * n else ritz)
        triangles = 30 * len(self._tolls) + self._renews() * DRAWS * n * (n + 300)
        return (1 if self.steps > 3 else 3) * vectors + triangles

    def step(self) -> None:
        if self._renews():
            self._renew_triangles()
        for _ in range(1 if self.steps > 3 else 3):
            shares = self._improve_vectors()
        n, rank = len(self._vectors), int((shares > 0).sum())
        factor = np.column_stack([self._vectors[:, :rank] * np.sqrt(shares[:rank]), np.full(n, n**-0.5)])
        factor = factor.astype(np.float32)
        self._low_rank = _times(factor, factor.T)
        primal, dual = self._update(_OVERSHOOT)
        self.steps += 1
        if self.steps % _RETUNE_EVERY == 0:
            self._retune(primal, dual)

    def _retune(self, primal: float, dual: float) -> None:
        """The penalty first balances the residuals. Then it falls, since only the multipliers are proved."""
        size = self._penalty * self._k / len(self._sums)
        if self.steps >= SETTLED:
            self._rescale(max(1 - _RETUNE_EVERY / self.steps, _LEAST_PENALTY / size))
        elif primal > 3 * dual and size < 200:
            self._rescale(1.5)
        elif 3 * primal < dual and size > 0.5:
            self._rescale(1 / 1.5)

    def _improve_vectors(self) -> FloatArray:
        """Returns the projection's eigenvalues. Vectors that would span much of the space are found anew."""
        n, width = self._vectors.shape
        values, vectors = self._all_vectors() if width > _MANY_VECTORS * n else self._ritz_vectors()
        shares = _shares(values[::-1].astype(float), self._k - 1)
        rank = int((shares > 0).sum())
        self._vectors = vectors(slice(-1, -1 - rank - max(8, rank // 5), -1))
        self._vectors -= self._vectors.mean(axis=0)
        return shares

    def _all_vectors(self) -> _Spectrum:
        """The direction of 1 is moved to the least eigenvalue, and left out."""
        means, size = self._target.mean(axis=0), snrm2(self._target.ravel()) + 1
        values, vectors = _eigh(self._target - means - means[:, None] + (means.mean() - size / len(means)))
        return values[1:], lambda kept: vectors[:, 1:][:, kept].copy()

    def _ritz_vectors(self) -> _Spectrum:
        """One Rayleigh-Ritz step on the vectors and their residuals."""
        vectors, n = self._vectors, len(self._vectors)
        images = _times(self._target, vectors)
        residuals = self._outside(images)
        residuals = self._outside(residuals / (np.linalg.norm(residuals, axis=0) + np.float32(1e-30)))
        lengths, turns = _eigh(_times(residuals.T, residuals))
        kept = np.flatnonzero(lengths > 1e-4 * max(lengths[-1], 1))[::-1][: n - 1 - vectors.shape[1]]
        residuals = _times(residuals, turns[:, kept] / np.sqrt(lengths[kept]))
        basis = np.hstack([vectors, residuals])
        # This undoes the basis's rounding.
        mend = (3 * np.eye(basis.shape[1], dtype=np.float32) - _times(basis.T, basis)) / 2
        small = _times(mend, _times(basis.T, np.hstack([images, _times(self._target, residuals)])), mend)
        values, turns = _eigh((small + small.T) / 2)
        return values, lambda kept: _times(basis, mend, turns[:, kept])

    def _outside(self, columns: Singles) -> Singles:
        """The part that is orthogonal to 1 and to the vectors."""
        return columns - columns.mean(axis=0) - _times(self._vectors, self._vectors.T, columns)

    def _rescale(self, factor: float) -> None:
        diagonal = self._sums.diagonal().copy()
        inside = diagonal.clip(*self._range)
        self._sums[self._sums < 0] /= np.float32(factor)
        np.fill_diagonal(self._sums, inside + (diagonal - inside) / factor)
        self._tolls /= np.float32(factor)
        self._penalty *= factor
        self._update(0.0)

    def _update(self, pull: float) -> FloatArray:
        n, numbers = len(self._sums), np.array([pull, 1 / self._penalty, *self._range], np.float32)
        squares = run_each(
            lambda rows: _update(self._low_rank, self._costs, self._sums, self._target, numbers, *rows),
            spans(n, 4),
            40 * n * n,
        )
        if len(self._tolls):
            sweep(self._corners, self._tolls, self._sums, self._target, *map(float, self._range))
        return np.sqrt(np.sum(squares, axis=0))


def _times(left: Singles, *others: Singles) -> Singles:
    """The product, from the right. NumPy's BLAS has its own threads, which would fight those of ``_eigh``."""
    right = _times(*others) if len(others) > 1 else others[0]
    (a, turn_a), (b, turn_b) = _transposed(right), _transposed(left)
    return sgemm(1, a, b, trans_a=turn_a, trans_b=turn_b).T


def _transposed(matrix: Singles) -> tuple[Singles, bool]:
    """The transpose as BLAS reads it without a copy: an array stored by columns, and whether to turn it."""
    return (matrix.T, False) if matrix.flags.c_contiguous else (matrix, True)


def _shares(values: FloatArray, total: int) -> FloatArray:
    """The nearest numbers from 0 to 1 that add up to ``total``."""
    shifts = np.sort(np.concatenate([values, values - 1]))[::-1]
    sums = (values - shifts[:, None]).clip(0, 1).sum(axis=1)
    return (values - np.interp(total, sums, shifts)).clip(0, 1)


@kernel
def _update(
    low_rank: SingleTable,
    costs: SingleTable,
    sums: SingleTable,
    target: SingleTable,
    numbers: Singles,
    first: int,
    last: int,
) -> tuple[float, float]:
    """Project the entries, move the multipliers, and form the next matrix to project. Returns the squares of
    the primal and dual residuals."""
    pull, weight, least, most, primal, dual = numbers[0], numbers[1], numbers[2], numbers[3], 0.0, 0.0
    for i in range(first, last):
        own = sums[i, i] + pull * (low_rank[i, i] - min(max(sums[i, i], least), most))
        sums[i, i] = low_rank[i, i]
        apart, moved = _update_row(low_rank[i], costs[i], sums[i], target[i], pull, weight)
        sums[i, i], target[i, i] = own, 2 * min(max(own, least), most) - own
        primal, dual = primal + float(apart), dual + float(moved)
    return primal, dual


@rough
def _update_row(
    low_rank: Singles, costs: Singles, sums: Singles, target: Singles, pull: np.float32, weight: np.float32
) -> tuple[np.float32, np.float32]:
    zero = apart = moved = np.float32(0)
    for j in range(len(sums)):
        before = max(sums[j], zero)
        total = sums[j] = sums[j] + pull * (low_rank[j] - before)
        after = max(total, zero)
        target[j] = abs(total) - weight * costs[j]
        apart += (low_rank[j] - after) * (low_rank[j] - after)
        moved += (after - before) * (after - before)
    return apart, moved
