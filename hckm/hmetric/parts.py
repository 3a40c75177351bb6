"""Cuts a problem with many centres into parts that are solved alone, so that no table has m² entries."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..geometry.principal_axis import positions
from ..model.limits import Limits
from ..typing import FloatArray, IntArray
from .problem import HProblem

_MOST_CENTERS = 48


def by_parts(problem: HProblem, limits: Limits, place: Callable[[HProblem], IntArray]) -> IntArray:
    """A placement for these limits, from one that ``place`` finds for each part."""
    problem.clock.note("in parts of the sites")
    placement, k = np.empty(len(limits), np.int64), len(limits)
    # Any run of the centres should have limits of all kinds.
    centers = limits.matched(np.arange(k)).argsort()[(np.arange(k) * 0.6180339887 % 1).argsort()]
    whole = np.arange(len(problem.sites)), problem.loads, centers
    for rows, loads, centers in _parts(problem.sites, limits, _rates(problem.loads, limits), *whole):
        lower, upper = limits.lower[centers], np.minimum(limits.upper[centers], loads.sum())
        part = replace(problem, sites=problem.sites[rows], weights=loads, size_min=lower, size_max=upper)
        placement[centers] = rows[place(part)]
    return placement


def _rates(loads: IntArray, limits: Limits) -> FloatArray:
    """How many centres a unit of each site's load deserves.

    A KM subroutine puts sites where centres are wanted, so all deserve the same as far as the limits allow.
    """
    fewest, most = loads / limits.upper.mean(), loads / max(1.0, limits.lower.mean())
    low, high = 0.0, most.max()
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if np.clip(middle, fewest, most).sum() < len(limits) else (low, middle)
    return np.clip(high, fewest, most) / loads


def _parts(
    sites: FloatArray, limits: Limits, rates: FloatArray, rows: IntArray, loads: IntArray, centers: IntArray
) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
    """Halve along the principal axis. A site may be cut, so that each half's centres can hold its load."""
    k, total = len(centers), loads.sum()
    if k <= _MOST_CENTERS or len(rows) == 1:
        yield rows, loads, centers
        return
    along = positions(sites, rows)
    order = along.argsort(kind="stable")
    rows, loads, along = rows[order], loads[order], along[order]
    held, deserved = loads.cumsum(), (loads * rates[rows]).cumsum()
    shares = deserved[:-1] / deserved[-1]
    # Of the cuts that are not too uneven, take that which lowers the spread most. It tends to lie in a gap.
    moments = ((along - (along * loads).sum() / total) * loads).cumsum()[:-1]
    gains = np.square(moments) / held[:-1] / (total - held[:-1])
    cut = np.where(np.abs(shares - 0.5) < 0.4, gains, -np.abs(shares - 0.5)).argmax()
    count = int(np.clip(round(k * shares[cut]), k // 10, k - k // 10))
    left, right = limits.take(centers[:count]), limits.take(centers[count:])
    least = max(1, left.lower.sum(), total - right.upper.sum())
    load = np.clip(held[cut], least, min(total - 1, left.upper.sum(), total - right.lower.sum()))
    taken = (load - held + loads).clip(0, loads)
    for side, own in ((taken, centers[:count]), (loads - taken, centers[count:])):
        yield from _parts(sites, limits, rates, rows[side > 0], side[side > 0], own)
