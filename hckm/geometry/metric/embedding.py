"""Made-up coordinates for a table of distances, by classical scaling on a few of its columns.

They are what the KM and H subroutines get, and they tell which clusters are neighbours. No cost of a
clustering depends on them.
"""

import numpy as np

from ...typing import FloatArray, IntArray
from .places import least

_LANDMARKS, _MOST_DIMENSIONS = 48, 8
_WEAKEST = 0.03  # of the leading singular value, below which a dimension is noise
_ARCS = 24  # from each point, along which a forbidden distance is estimated
_FAR = 4  # times what nine distances in ten are below. A greater one may only stand for "no way".


def embedded(table: FloatArray, *, own: bool) -> tuple[FloatArray, FloatArray]:
    """Coordinates for the rows and for the columns. Each row has a finite distance."""
    m = table.shape[1]
    landmarks = np.sort(np.random.default_rng(0).permutation(m)[:_LANDMARKS])
    distances = table[:, landmarks]
    if not np.isfinite(distances).all():
        distances = _by_detours(table, landmarks)
    unit = float(np.quantile(distances, 0.9)) or float(distances.max()) or 1.0
    squares = np.square(np.minimum(distances / unit, _FAR))
    products = squares.mean(axis=1, keepdims=True) - squares if m > 2 else squares.copy()
    products -= products.mean(axis=0)
    # einsum adds in one order on any number of threads.
    values, axes = np.linalg.eigh(np.einsum("ij,ik->jk", products, products))
    values = np.sqrt(values[::-1].clip(0))
    count = int(np.clip(np.count_nonzero(values > _WEAKEST * values[0]), 1, _MOST_DIMENSIONS))
    axes = axes[:, ::-1][:, :count] / np.sqrt(np.maximum(values[:count], 1e-30))
    points = np.einsum("ij,jk->ik", products, axes)
    if (spread := 2 * points.var(axis=0).sum()) > 0:
        points *= unit * np.sqrt(squares.mean() / spread)
    return points, points if own else points[_nearest_rows(table)]


def _nearest_rows(table: FloatArray) -> IntArray:
    """Like ``argmin`` down the columns, which would copy the table."""
    rows, lowest = np.zeros(table.shape[1], np.int64), table.min(axis=0)
    for first in range(0, len(table), 1024):
        found, columns = np.nonzero(table[first : first + 1024] == lowest)
        rows[columns] = first + found
    return rows


def _by_detours(table: FloatArray, landmarks: IntArray) -> FloatArray:
    """Each point's distance to each landmark, where a forbidden one is that of a path of allowed pairs."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n, m = table.shape
    rows, columns = np.arange(n).repeat(min(_ARCS, m)), least(table, min(_ARCS, m)).ravel()
    lengths = np.maximum(table[rows, columns], 1e-300)
    graph = csr_array((lengths, (rows, n + columns)), shape=(n + m, n + m))
    # SciPy 1.13 takes no longer indices.
    graph.indices, graph.indptr = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    paths = dijkstra(graph, directed=False, indices=n + landmarks)[:, :n].T
    distances = np.where(np.isfinite(table[:, landmarks]), table[:, landmarks], paths)
    known = np.isfinite(distances)
    return np.where(known, distances, 2 * distances.max(where=known, initial=0.0))
