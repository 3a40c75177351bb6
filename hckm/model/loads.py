"""Demands and their limits in whole units, so that every test of a limit is exact."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..errors import InfeasibleInstance
from ..typing import FloatArray, IntArray
from .limits import Limits

_MOST_DECIMALS = 12
_ROUNDING = 1e-13  # what a limit forgives, as a share of itself, where demands are not short decimals
_LAST_BITS, _MOST_DENOMINATOR = 2e-15, 10**6
_TOTAL_BITS = 60
_MOST_PARTS = 10


@dataclass(frozen=True, eq=False)
class Loads:
    """What each point counts against the limits. Build one with :meth:`of`.

    Attributes:
        units: Each point's load, shape (n,).
        limits: In the same units. No limit is above the total.
        step, scale: A unit is a demand of ``step / scale``.
    """

    units: IntArray
    limits: Limits
    step: int = 1
    scale: float = 1.0

    @classmethod
    def of(cls, demands: FloatArray, size_min: FloatArray, size_max: FloatArray) -> "Loads":
        """Decimals count as written, so 0.1 and 0.2 fit a limit of 0.3.

        The unit is the greatest common divisor of decimals, or of other fractions such as thirds. That also
        rounds the limits to what a sum can reach.
        """
        total = float(demands.sum())
        lower, upper = np.minimum(size_min, 2 * total + (total == 0)), np.minimum(size_max, 2 * total)
        if scale := _decimal_scale(demands, total) or _common_scale(demands, total):
            units = np.rint(demands * scale).astype(np.int64)
            step = max(1, int(np.gcd.reduce(units)))
            units //= step
            # A limit may itself be a rounded sum.
            spare = [np.minimum(_ROUNDING * side * scale, 0.25) for side in (lower, upper)]
        else:
            step, scale = 1, 2.0 ** (_TOTAL_BITS - math.frexp(total)[1])
            units = np.rint(demands * scale).astype(np.int64)
            spare = [np.maximum(_ROUNDING * side * scale, len(units) / 2) for side in (lower, upper)]
        least = np.ceil((lower * scale - spare[0]) / step).clip(0).astype(np.int64)
        most = np.floor((upper * scale + spare[1]) / step).astype(np.int64)
        return cls(units, Limits(least, np.minimum(most, units.sum())), step, scale)

    def sums(self, labels: IntArray) -> IntArray:
        """The load of each cluster, in units."""
        sums = np.zeros(len(self.limits), np.int64)
        np.add.at(sums, labels, self.units)
        return sums

    def admit(self, labels: IntArray) -> bool:
        return self.limits.admit(self.sums(labels))

    def as_demands(self, units: IntArray) -> FloatArray:
        return units * self.step / self.scale

    def coarse(self, total: int) -> "Loads":
        """Positive loads that add up to about ``total``, with limits that they can meet if they are split."""
        scale = total / max(int(self.units.sum()), 1)
        scale = float(int(scale)) if scale > 1 else scale
        units = np.maximum(np.rint(self.units * scale), 1).astype(np.int64)
        lower = np.floor(self.limits.lower * scale).astype(np.int64)
        upper = np.ceil(self.limits.upper * scale).astype(np.int64)
        return Loads(units, Limits(lower, upper).admitting(int(units.sum())), self.step, self.scale * scale)

    def counts(self, *, allow_empty: bool) -> Limits:
        """The fewest and the most points that each cluster can hold, whichever they are."""
        rising = np.sort(self.units)
        fewest = np.r_[0, rising[::-1].cumsum()].searchsorted(self.limits.lower)
        most = rising.cumsum().searchsorted(self.limits.upper, "right")
        return Limits(np.maximum(fewest, 0 if allow_empty else 1), most)


def _decimal_scale(demands: FloatArray, total: float) -> float | None:
    """The least power of ten that makes every demand whole, while sums stay exact."""
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if total * scale >= 2**52:
            break
        if all((np.rint(part * scale) / scale == part).all() for part in (demands[:64], demands)):
            return scale
    return None


def _common_scale(demands: FloatArray, total: float) -> float | None:
    """A factor that makes every demand whole but for its last bits, if a small one does."""
    least, parts = float(demands[demands > 0].min()), 1
    while total / least * parts < 2**40 and least > 1e-290:  # Each round at least doubles the parts.
        units = demands * (parts / least)
        off = np.abs(units - np.rint(units)) > _LAST_BITS * units
        if not off.any():
            return parts / least
        more = Fraction(units[off].min()).limit_denominator(_MOST_DENOMINATOR).denominator
        if more == 1 or (parts := parts * more) > _MOST_DENOMINATOR:
            break
    return None


def require_fit(demands: FloatArray, size_min: FloatArray, size_max: FloatArray, allow_empty: bool) -> None:
    """Refuse limits that sums and counts alone rule out. Passing does not show that they can be met."""
    loads, because = Loads.of(demands, size_min, size_max), InfeasibleInstance.because
    lower, upper, k = loads.limits.lower, loads.limits.upper, len(size_max)
    whole = int(loads.units.sum())
    total = whole * loads.step / loads.scale
    if (size_min > size_max).any():
        j = int(np.argmax(size_min > size_max))
        where = " for cluster {cluster}" if np.ptp(size_min) or (size_max != size_max[0]).any() else ""
        text = "{size_min} ({least}) is above {size_max} ({most})" + where
        text += ". Lower {size_min} or raise {size_max}."
        raise because(text, least=size_min[j], most=size_max[j], cluster=j)
    if loads.units.max() > upper.max():
        text = "a demand of {demand} is above {size_max} ({most}), and a demand is never split. "
        text += "Raise {size_max} to {demand} or more."
        raise because(text, demand=demands.max(), most=size_max.max(), row=int(demands.argmax()))
    if sum(upper.tolist()) < whole:
        room = sum(upper.tolist()) * loads.step / loads.scale
        if upper.min() < upper.max():
            text = "the {k} clusters hold demands of {room} in all, but the demands add up to {total}. "
            text += "Raise {size_max} by at least {missing} in all, or add a cluster."
            raise because(text, k=k, room=room, total=total, missing=total - room)
        text = "{k} clusters with a {size_max} of {most} hold demands of {room}, but the demands add up to "
        text += "{total}. Raise {size_max} to at least {size} or {n_clusters} to at least {count}."
        size, count = -(-whole // k) * loads.step / loads.scale, -(-whole // int(upper[0]))
        raise because(text, k=k, most=size_max[0], room=room, total=total, size=size, count=count)
    if sum(lower.tolist()) > whole:
        text = "the {size_min} of the {k} clusters call for demands of {need}, but the demands add up to "
        text += "only {total}. Lower {size_min} or {n_clusters}."
        need = max(size_min.sum(), sum(lower.tolist()) * loads.step / loads.scale)
        raise because(text, k=k, need=need, total=total)
    counts, n = loads.counts(allow_empty=allow_empty), len(demands)
    if (unmet := (lower > upper) | (counts.lower > counts.upper)).any():
        j = int(unmet.argmax())
        text = "no {points} have demands that add up to between {least} and {most}, the limits of cluster "
        text += "{cluster}. Lower {size_min} or raise {size_max}."
        raise because(text, least=size_min[j], most=size_max[j], cluster=j)
    if counts.upper.sum() < n:
        text = "even with the smallest demands, the {k} clusters hold only {room} of the {n} {points}. "
        raise because(text + "Raise {size_max} or {n_clusters}.", k=k, room=int(counts.upper.sum()), n=n)
    if counts.lower.sum() > n:
        text = "even with the largest demands, the {k} clusters need {need} {points} to reach {size_min}, "
        text += "but there are only {n}. Lower {size_min} or {n_clusters}."
        raise because(text, k=k, need=int(counts.lower.sum()), n=n)


def fewest_bins(loads: IntArray, capacity: int) -> int:
    """A lower bound on the number of bins that hold the loads, none of which is above the capacity."""
    if capacity == 0:
        return 1
    rising, n = np.sort(loads), len(loads)
    # Cut a bin into p + 1 equal parts. The loads in it exceed at most p whole parts between them.
    bounds = [
        -(-sum(n - int(rising.searchsorted(t * capacity // (p + 1), "right")) for t in range(1, p + 1)) // p)
        for p in range(1, _MOST_PARTS)
    ]
    # Martello and Toth: a load that leaves less than a small load free shares its bin with none as large.
    sums = np.append(0, rising.cumsum())
    small = np.unique(rising[2 * rising <= capacity])
    first, alone = rising.searchsorted(small), rising.searchsorted(capacity - small, "right")
    return max(*bounds, int((n - alone - (sums[first] - sums[alone]) // capacity).max(initial=1)))
