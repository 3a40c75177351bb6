"""Chooses the sets to cut on. Any choice is valid."""

import numpy as np
from scipy.cluster.hierarchy import linkage

from ....typing import FloatArray, IntArray
from ..proof.cloud import Cloud

_MOST_SETS, _LEAST_FEE = 80, 1e-3
_SKETCH = 48  # the dimensions that the shares are reduced to
# What places count beside the shares. They count more beyond a wide gap, which comes from far-apart clumps.
_BY_PLACE, _BY_PLACE_IF_WIDE, _WIDE_GAP = 0.25, 2.0, 0.1
_VIOLATED = 0.2  # as a share of the violation of a set that shares no cluster with other points
_NOTICED, _SHARED = 0.005, 0.02  # as shares of the capacity, like the next
_DISTINCT_IF_APART, _DISTINCT = 0.02, 0.3  # how much two nested sets must differ


def violated_sets(
    leaves: Cloud,
    weights: FloatArray,
    shares: FloatArray,
    capacity: float,
    fees: FloatArray,
    gap: float = 0.0,
) -> tuple[IntArray, FloatArray, IntArray] | None:
    """The parent and the fee of each set, and the least set of each leaf, or None if no set is new.

    The candidates are the groups of a hierarchical clustering, which first joins the leaves that the same
    centres take. Row i of ``shares`` has the share of leaf i that each weighted centre takes. The present
    sets that have a fee stay, and the clustering keeps to their borders. ``gap`` is the share of the cost
    that the relaxation now loses.
    """
    m, kept = len(leaves), np.flatnonzero(fees[:-1] > _LEAST_FEE)
    holds = leaves.cuts.holds[np.zeros(m, np.int64) if leaves.sets is None else leaves.sets][:, kept]
    sketch = np.random.default_rng(len(leaves.cuts)).normal(size=(len(weights), _SKETCH)) / _SKETCH**0.5
    by_place = _BY_PLACE_IF_WIDE if gap > _WIDE_GAP else _BY_PLACE
    places = np.hstack([by_place * leaves.columns.T, (shares * np.sqrt(weights)) @ sketch])
    tree = linkage(np.hstack([places, (1 + 2 * np.ptp(places, axis=0).sum()) * holds]), "average")
    merges = tree[:, :2].astype(np.int64)
    above, totals = np.full(2 * m - 1, -1), np.empty((2 * m - 1, len(weights) + len(kept) + 1))
    totals[:m] = np.column_stack([shares * leaves.loads[:, None], holds, leaves.loads])
    for group, pair in enumerate(merges, m):
        totals[group], above[pair] = totals[pair].sum(axis=0), group
    taken, inside, loads = totals[:, : len(weights)], totals[:, len(weights) : -1], totals[:, -1]
    sizes, firsts = np.append(np.ones(m), tree[:, 3]), np.zeros(2 * m - 1)  # as ranges of the leaves
    for group, (left, right) in reversed(list(enumerate(merges, m))):
        firsts[left], firsts[right] = firsts[group], firsts[group] + sizes[left]
    full, rest = np.divmod(loads, capacity)
    cover = loads / (taken @ weights + 1e-300)
    violation = np.maximum(taken - rest[:, None], 0) @ weights * cover - full * (capacity - rest)
    shared = (taken * (taken[-1] - taken)) @ weights * cover / capacity**2
    greatest = rest * (1 - rest / capacity)
    violated = (full > 0) & (violation > _VIOLATED * greatest) & (greatest > _NOTICED * capacity)
    # A clump whose cut holds so far would give up a fraction of a cluster once the others need more.
    apart = (full > 0) & (shared < _SHARED) & violated[:-1].any()
    ranks = np.where(apart, shared - 9, -violation / (greatest + 1e-300))
    paid = ((inside == inside[-1]) & (inside == sizes[:, None])) @ fees[kept]
    chosen = [2 * m - 2, *np.flatnonzero(paid[:-1])]
    old = len(chosen)
    for group in sorted(np.flatnonzero(apart | violated).tolist(), key=ranks.__getitem__):
        others = np.array(chosen)
        nested = (firsts[others] < firsts[group] + sizes[group]) & (
            firsts[group] < firsts[others] + sizes[others]
        )
        least = np.abs(loads[others[nested]] - loads[group]).min() / capacity
        if len(chosen) < _MOST_SETS and least > (_DISTINCT_IF_APART if apart[group] else _DISTINCT):
            chosen.append(group)

    if len(chosen) == old:
        return None
    order, nearest, stack = [], np.empty(2 * m - 1, np.int64), [2 * m - 2]
    while stack:  # Each set comes before those inside it, and ``order`` is then read backwards.
        group = stack.pop()
        if group in chosen:
            order.append(group)
        nearest[group] = len(order) - 1 if group in chosen else nearest[above[group]]
        stack.extend(merges[group - m] if group >= m else [])
    sets = len(order) - 1 - nearest
    return sets[above[order[::-1]]], paid[order[::-1]], sets[:m]
