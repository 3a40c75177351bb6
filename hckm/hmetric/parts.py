"""Cuts a problem with many centres into parts that are solved alone, so that no table has m² entries."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..budget import MOMENT, Ration
from ..clock import OutOfTime
from ..geometry.index import CenterIndex
from ..geometry.principal_axis import positions
from ..model.limits import Limits
from ..plan import MOST_CENTERS_AT_ONCE
from ..typing import FloatArray, IntArray
from .problem import HProblem

_MOST_CENTERS, _NEIGHBOURS, _ROUNDS = 48, 8, 3


def by_parts(problem: HProblem, place: Callable[[HProblem], IntArray]) -> IntArray:
    """A placement from one that ``place`` finds for each part."""
    if len(limits := problem.limits) <= MOST_CENTERS_AT_ONCE:
        return place(problem)
    problem.clock.note("in parts of the sites")
    placement, k = np.empty(len(limits), np.int64), len(limits)
    centers = limits.matched(np.arange(k)).argsort()  # from the least room to the most
    density = _density(problem) if limits.unequal else np.zeros(len(problem.sites))
    rates = _rates(problem.loads, limits.take(centers), density)
    whole = np.arange(len(problem.sites)), problem.loads, centers
    for rows, loads, centers in _parts(problem.sites, limits, rates, density, *whole):
        lower, upper = limits.lower[centers], np.minimum(limits.upper[centers], loads.sum())
        part = replace(problem, sites=problem.sites[rows], weights=loads, size_min=lower, size_max=upper)
        placement[centers] = rows[_spread(part) if problem.clock.expired() and problem.many else place(part)]
    return placement


def _spread(part: HProblem) -> IntArray:
    """For when the time is up: sites at even steps of the load."""
    held, k = part.loads.cumsum(), part.n_clusters
    return held.searchsorted((np.arange(k) + 0.5) * held[-1] / k)


def _density(problem: HProblem) -> FloatArray:
    """The load of the sites around each site, over their squared distance."""
    sites = problem.sites
    with suppress(OutOfTime):
        near = CenterIndex(sites, None, Ration(problem.clock, MOMENT)).cheapest(
            sites, min(_NEIGHBOURS, len(sites))
        )
        density: FloatArray = problem.loads[near.centers].sum(axis=1) / (
            near.distances.sum(axis=1) + 1e-300 * problem.loads.sum()
        )
        return density
    return problem.loads.astype(np.float64)


def _rates(loads: IntArray, limits: Limits, density: FloatArray) -> FloatArray:
    """How many centres a unit of each site's load deserves. The limits come from the least room to the most.

    A KM subroutine puts sites where centres are wanted, so all deserve the same as far as the limits allow.
    A large cluster costs least where the points are dense, so the densest sites get the most room.
    """
    order, k = density.argsort(kind="stable"), len(limits)
    lower, upper = np.maximum(limits.lower, 1), np.maximum(limits.upper, 1)
    sizes, counts = np.maximum(limits.even_sizes(int(loads.sum())), 1), np.empty(len(loads))
    held = loads[order].cumsum() - loads[order] / 2
    ranks = sizes.cumsum().searchsorted(held).clip(max=k - 1)
    for _ in range(_ROUNDS if limits.unequal else 1):
        fewest, most = loads[order] / upper[ranks], loads[order] / lower[ranks]
        low, high = 0.0, most.max()
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if np.clip(middle, fewest, most).sum() < k else (low, middle)
        counts[order] = deserved = np.clip(high, fewest, most)
        ranks = ((deserved.cumsum() - deserved / 2) * k / deserved.sum()).astype(np.int64).clip(max=k - 1)
    return counts / loads


def _parts(
    sites: FloatArray,
    limits: Limits,
    rates: FloatArray,
    density: FloatArray,
    rows: IntArray,
    loads: IntArray,
    centers: IntArray,
) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
    """Halve along the principal axis. A site may be cut, so that each half's centres can hold its load."""
    k, total = len(centers), loads.sum()
    if k <= _MOST_CENTERS or len(rows) == 1:
        yield rows, loads, centers
        return
    along = positions(sites, rows)
    order = along.argsort(kind="stable")
    rows, loads, along = rows[order], loads[order], along[order]
    held, deserved = loads.cumsum(), loads * rates[rows]
    shares = deserved.cumsum()[:-1] / deserved.sum()
    # Of the cuts that are not too uneven, take that which lowers the spread most. It tends to lie in a gap.
    moments = ((along - (along * loads).sum() / total) * loads).cumsum()[:-1]
    gains = np.square(moments) / held[:-1] / (total - held[:-1])
    cut = np.where(np.abs(shares - 0.5) < 0.4, gains, -np.abs(shares - 0.5)).argmax()
    count = int(np.clip(round(k * shares[cut]), k // 10, k - k // 10))
    first = _dealt(deserved, density[rows], cut, count, k) if limits.unequal else np.arange(k) < count
    halves = centers[first], centers[~first]
    taken = limits.first_share(halves, loads, int(held[cut]))
    if not 0 < taken.sum() < total:  # Limits of 0 leave one half nothing.
        yield rows, loads, centers
        return
    for side, own in zip((taken, loads - taken), halves, strict=True):
        yield from _parts(sites, limits, rates, density, rows[side > 0], side[side > 0], own)


def _dealt(deserved: FloatArray, density: FloatArray, cut: int, count: int, k: int) -> np.ndarray:
    """Which ``count`` of k centres, by rising room, go to the sites up to ``cut``, by rising density."""
    order = density.argsort(kind="stable")
    all_so_far, first_so_far = (
        deserved[order].cumsum(),
        (deserved * (np.arange(len(order)) <= cut))[order].cumsum(),
    )
    places = np.interp(
        (np.arange(count) + 0.5) * first_so_far[-1] / count,
        np.append(0, first_so_far),
        np.append(0, all_so_far),
    )
    spare = (places * k / all_so_far[-1]).astype(np.int64) - np.arange(count)
    first = np.zeros(k, bool)
    first[np.maximum.accumulate(spare).clip(0, k - count) + np.arange(count)] = True
    return first
