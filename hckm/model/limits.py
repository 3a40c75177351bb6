"""The size limits of k clusters, as one value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import size_vector
from ..errors import InfeasibleInstance
from ..typing import FloatArray, IntArray, SizeLimit


@dataclass(frozen=True, eq=False)
class Limits:
    """The least and the greatest load of each cluster, both of shape (k,)."""

    lower: IntArray
    upper: IntArray

    @classmethod
    def create(
        cls, n: int, k: int, size_max: SizeLimit | None, size_min: SizeLimit | None, *, allow_empty: bool
    ) -> "Limits":
        """Limits that n points can meet, or an error that says why they cannot."""
        lower = size_vector(0 if size_min is None else size_min, "size_min", k, 0)
        upper = size_vector(2**31 if size_max is None else size_max, "size_max", k, 0)
        if (lower > upper).any():
            j = int(np.argmax(lower > upper))
            where = " for cluster {cluster}" if cls(lower, upper).unequal else ""
            problem = "{size_min} ({least}) is above {size_max} ({most})" + where
            remedy = ". Lower {size_min} or raise {size_max}."
            raise InfeasibleInstance.because(problem + remedy, least=lower[j], most=upper[j], cluster=j)
        if upper.sum() < n:
            raise _too_little_room(n, upper)
        if not allow_empty:
            if upper.min() == 0:
                raise InfeasibleInstance.because(
                    "{size_max} is 0 for cluster {cluster}, but no cluster may be empty. Raise its "
                    "{size_max} or leave the cluster out.",
                    cluster=int(upper.argmin()),
                )
            lower = np.maximum(lower, 1)
        if lower.sum() > n:
            raise _too_few_points(n, lower)
        return cls(lower, np.minimum(upper, n))

    def __len__(self) -> int:
        return len(self.upper)

    @cached_property
    def unequal(self) -> bool:
        return bool((self.upper != self.upper[0]).any() or (self.lower != self.lower[0]).any())

    def kinds(self) -> dict[tuple[int, int], list[int]]:
        """The clusters that have each distinct pair of limits. Those of one kind are interchangeable."""
        clusters: dict[tuple[int, int], list[int]] = {}
        for j, pair in enumerate(zip(self.lower.tolist(), self.upper.tolist(), strict=True)):
            clusters.setdefault(pair, []).append(j)
        return clusters

    def matched(self, loads: FloatArray | IntArray) -> IntArray:
        """For each cluster, which of ``loads`` it should take so that more room goes to more load."""
        order = np.empty(len(self), np.int64)
        order[(self.lower + self.upper).argsort(kind="stable")] = loads.argsort(kind="stable")
        return order

    def fitted(self, loads: FloatArray | IntArray) -> IntArray:
        """Like :meth:`matched`, but a load that fills a cluster exactly gets it.

        Otherwise one load that is wrong would shift all those between its rank and the right one.
        """
        order, waiting = np.full(len(self), -1), dict[float, list[int]]()
        for j, most in enumerate(self.upper.tolist()):
            waiting.setdefault(most, []).append(j)
        for index, load in enumerate(loads.tolist()):
            if waiting.get(load):
                order[waiting[load].pop()] = index
        clusters, rest = np.flatnonzero(order < 0), np.setdiff1d(np.arange(len(self)), order)
        order[clusters] = rest[self.take(clusters).matched(loads[rest])]
        return order

    def take(self, clusters: IntArray) -> "Limits":
        return Limits(self.lower[clusters], self.upper[clusters])

    def admit(self, loads: IntArray) -> bool:
        return len(loads) == len(self) and bool(((self.lower <= loads) & (loads <= self.upper)).all())

    def fixed_if_tight(self, total: int) -> "Limits":
        """Where one side leaves no slack, that side is both limits, so that no search looks for slack."""
        for side in (self.upper, self.lower):
            if side.sum() == total:
                return Limits(side, side)
        return self

    def signed(self, prices: FloatArray, total: int) -> FloatArray:
        """Without slack a flow's prices are free to shift together, and one shift gives them their signs."""
        if self.upper.sum() == total:
            return prices - prices.min()
        return prices - prices.max() if self.lower.sum() == total else prices

    def nearest_sizes(self, sizes: IntArray, total: int) -> IntArray:
        """Sizes within the limits that add up to ``total``, and are near the given ones."""
        within = sizes.clip(self.lower, self.upper)
        span = Limits(within, self.upper) if within.sum() < total else Limits(self.lower, within)
        return span.even_sizes(total)

    def even_sizes(self, total: int) -> IntArray:
        """Sizes that add up to ``total``, each the same share of the way between its limits."""
        room, spare = (self.upper - self.lower).cumsum().tolist(), total - int(self.lower.sum())
        return self.lower + np.diff([0, *(spare * part // max(1, room[-1]) for part in room)])

    def first_share(self, groups: Sequence[IntArray], loads: IntArray, wanted: int) -> IntArray:
        """How much of each load the first of two groups of clusters takes: the first ``wanted`` units, or the
        nearest number that both groups' limits allow."""
        (first, second), held = map(self.take, groups), loads.cumsum()
        least = max(first.lower.sum(), held[-1] - second.upper.sum())
        most = min(first.upper.sum(), held[-1] - second.lower.sum())
        share: IntArray = (min(max(wanted, least), most) - held + loads).clip(0, loads)
        return share

    def admitting(self, total: int) -> "Limits":
        """Widened evenly, until loads that add up to ``total`` can meet them. A lower limit of 1 stays."""
        lower, floor = self.lower, np.minimum(self.lower, int(total >= len(self)))
        while (surplus := lower.sum() - total) > 0:  # Every round lowers it.
            lower = np.maximum(lower + surplus // -np.count_nonzero(lower > floor), floor)
        return Limits(
            lower, np.minimum(self.upper + max(0, -((self.upper.sum() - total) // len(self))), total)
        )

    def tightened(self, total: int) -> "Limits":
        """What the other clusters leave of ``total`` can be a tighter limit than a cluster's own."""
        lower, upper = self.lower, self.upper
        return Limits(
            np.maximum(lower, total - upper.sum() + upper), np.minimum(upper, total - lower.sum() + lower)
        )


def _too_little_room(n: int, upper: IntArray) -> InfeasibleInstance:
    k, room, most = len(upper), int(upper.sum()), int(upper.max())
    if upper.min() < most:
        text = "the {size_max} of the {k} clusters add up to {room}, but there are {n} {points}. "
        text += "Raise {size_max} by {missing} in all, or add a cluster."
        return InfeasibleInstance.because(text, n=n, k=k, room=room, missing=n - room)
    text = "{k} clusters of at most {most} {points} hold {room}, but there are {n} {points}. "
    text += "Raise {size_max} to {size}" + (" or {n_clusters} to {count}." if room else ".")
    facts = {"size": -(-n // k), "count": -(-n // max(most, 1))}
    return InfeasibleInstance.because(text, n=n, k=k, room=room, most=most, **facts)


def _too_few_points(n: int, lower: IntArray) -> InfeasibleInstance:
    k, need, least = len(lower), int(lower.sum()), int(lower.max())
    if lower.min() < least:
        text = "the {size_min} of the {k} clusters add up to {need}, but there are only {n} {points}. "
        text += "Lower {size_min} by {excess} in all."
        return InfeasibleInstance.because(text, n=n, k=k, need=need, excess=need - n)
    text = "{k} clusters of at least {least} {points} need {need}, but there are only {n} {points}. "
    text += "Lower {size_min} to {size}" + (" or {n_clusters} to {count}." if least <= n else ".")
    return InfeasibleInstance.because(text, n=n, k=k, need=need, least=least, size=n // k, count=n // least)
