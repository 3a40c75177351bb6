"""Finds cuts among groups of points that share clusters, in time and memory linear in the points."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....budget import Effort
from ....typing import FloatArray, IntArray
from .pool import Pool, crossing

_VIOLATED = 0.1  # as a share of what a cut asks for
_NOISE, _TRACE = 0.2, 1e-3
_LARGE, _DWARFED = 2000, 20  # points, and a ratio of sizes


def renew_cuts(
    pool: Pool, values: FloatArray, least_fee: float, rng: np.random.Generator, effort: Effort
) -> FloatArray:
    """Keep the cuts that have a fee, and add violated ones whose sets cross no other. Returns the new values.

    The points and sets that lie directly in the same kept set are merged, pair by pair, into candidates.
    """
    program = pool.program
    members, loads, capacity = pool.members, program.points.loads, program.capacity
    others, fees = np.split(values, [program.first_fee])
    old = program.sets[kept := np.flatnonzero(fees * program.wanted > least_fee * program.cut_scales)]
    parents, least_sets, places = nested(old)
    groups = sparse.vstack([sparse.eye_array(len(loads), format="csr"), old], "csr")
    # A row for each cluster in each kept set, so that groups in different sets have none in common.
    entries = ((members * loads) @ groups.T).tocoo()
    around = np.append(least_sets, parents[places])[entries.col]
    pairs, rows = np.unique(entries.row.astype(np.int64) * len(parents) + around, return_inverse=True)
    taken = sparse.csr_array((entries.data, (rows, entries.col)), (len(pairs), groups.shape[0]))
    # Clusters of no weight still join the groups that nothing else joins, the cheapest first.
    weights = pool.weights + _TRACE * np.exp(-pool.slacks.clip(0, 30))
    weights, scales = (values[pairs // len(parents)] for values in (weights, members @ program.scales))
    found, found_scales = [old], [program.cut_scales[kept]]
    while (links := _closest_pairs(taken, weights, np.diff(groups.indptr), rng)).nnz:
        effort.after(3e6 + 60 * taken.nnz + 10 * groups.nnz)
        target = connected_components(links, directed=False)[1]
        merge = sparse.csr_array((np.ones(len(target)), (target, np.arange(len(target)))))
        groups, taken, new = merge @ groups, (taken @ merge.T).tocsr(), np.unique(target[links.row])
        full, thresholds = np.divmod(groups[new] @ loads, capacity)
        borders = taken[:, new]
        borders.data = crossing(borders.data, thresholds[borders.indices], capacity)
        violated = (weights @ borders < (1 - _VIOLATED) * thresholds * (1 - thresholds / capacity)) & (
            full > 0
        )
        nearby = taken[:, new[violated]].sign()
        found.append(groups[new[violated]])
        found_scales.append((scales * weights) @ nearby / (weights @ nearby))
    sets, cut_scales = sparse.vstack(found, "csr"), np.concatenate(found_scales)
    _, firsts, same = np.unique(sets.astype(np.int64) @ program.keys, return_index=True, return_inverse=True)
    pool.use(replace(program, sets=sets[firsts], cut_scales=cut_scales[firsts]))
    return np.append(others, np.bincount(same[: len(kept)], fees[kept], len(firsts)))


def _closest_pairs(
    taken: sparse.csr_array, weights: FloatArray, sizes: IntArray, rng: np.random.Generator
) -> sparse.coo_array:
    """Links between groups that share the most clusters. Some noise makes each search find other cuts.

    A large group takes its small neighbours at once. One by one they would make many sets of its size.
    """
    shared, count = sparse.triu(taken.T @ (taken * weights[:, None]), 1), taken.shape[1]
    a, b = np.append(shared.row, shared.col), np.append(shared.col, shared.row)
    borders = np.bincount(a, np.tile(shared.data, 2), count)
    closeness = shared.data / np.sqrt(borders[shared.row] * borders[shared.col])
    order = np.tile(closeness * rng.lognormal(0, _NOISE, shared.nnz), 2).argsort()
    best = np.full(count, -1)
    best[a[order]] = b[order]
    dwarfed = sizes[best] > np.maximum(_LARGE, _DWARFED * sizes)
    linked = np.flatnonzero((best >= 0) & ((best[best] == np.arange(count)) | dwarfed))
    return sparse.coo_array((np.ones(len(linked)), (linked, best[linked])), (count, count))


def nested(sets: sparse.csr_array) -> tuple[IntArray, IntArray, IntArray]:
    """The parents and each point's least set as :class:`Cuts` takes them, and the place of each row there."""
    count, sizes = sets.shape[0], np.diff(sets.indptr)
    least, parents, falling = np.full(sets.shape[1], count), np.full(count + 1, count), np.argsort(-sizes)
    for s in falling.tolist():
        points = sets.indices[sets.indptr[s] : sets.indptr[s + 1]]
        parents[s], least[points] = least[points[0]], s
    spans = np.ones(count + 1, np.int64)
    for s in falling[::-1].tolist():
        spans[parents[s]] += spans[s]
    places, free = np.full(count + 1, count), np.zeros(count + 1, np.int64)
    for s in falling.tolist():  # A set follows those inside it.
        free[s], places[s] = free[parents[s]], free[parents[s]] + spans[s] - 1
        free[parents[s]] += spans[s]
    return places[parents][places.argsort()], places[least], places[:-1]
