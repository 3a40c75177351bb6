"""The floor in a box. Any prices will do, so :func:`_best_prices` does not bear on the proof."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .reading import EPSILON, InvalidCertificate

IN, FREE, OUT = np.array([-1, 0, 1], np.int8)
_TERMS_AT_ONCE = 2**15


@dataclass(frozen=True, eq=False)
class Offer:
    """The points that a cluster may take, with their rewards, and the cuts: a row of ``sets`` for each."""

    coordinates: np.ndarray
    masses: np.ndarray
    loads: np.ndarray
    rewards: np.ndarray
    sets: np.ndarray
    thresholds: np.ndarray
    fees: np.ndarray

    def only(self, kept: np.ndarray) -> "Offer":
        """These points, and the cuts that can still charge for them, from the smallest set to the largest."""
        sets, loads = self.sets[:, kept], self.loads[kept]
        cuts = np.flatnonzero((self.fees > 0) & (sets @ loads > self.thresholds))
        cuts = cuts[sets[cuts].sum(axis=1).argsort(kind="stable")]
        points = self.coordinates[kept], self.masses[kept], loads, self.rewards[kept]
        return Offer(*points, sets[cuts], self.thresholds[cuts], self.fees[cuts])


def check_floor(offer: Offer, cell: np.ndarray, least: int, most: int, floor: float) -> Iterator[None]:
    """Refuse the file unless no cluster with its centroid in the cell has a reduced cost below ``floor``.

    Any cluster that does has its centroid in a box on the stack. Of the points beside that box, it takes
    those that are marked IN and none that are marked OUT.
    """
    stack = [(cell[None], np.full((1, len(offer.loads)), FREE, np.int8), offer.only(offer.masses >= 0))]
    while stack:
        boxes, marks, offer = stack.pop()
        floors, reduced = _floors(offer, boxes, marks, least, most)
        shortfalls = np.where(np.isnan(floors), np.inf, floor - floors) * (1 + 4 * EPSILON)
        short = np.flatnonzero(shortfalls > 0)
        parts = np.array_split(
            short, 1 + min(len(short), 2 * len(short) * len(offer.loads) // _TERMS_AT_ONCE)
        )
        # The lowest part comes off the stack first, so that a false floor is soon found out.
        for part in sorted(filter(len, parts), key=lambda part: shortfalls[part].max()):
            # To take a point above 0, or to leave one below 0, adds the size of its term to the box's floor.
            settled = (marks[part] == FREE) & (np.abs(reduced[part]) >= shortfalls[part, None])
            known = np.where(settled, np.where(reduced[part] > 0, OUT, IN), marks[part])
            halves, known = _halves(offer, boxes[part], known, reduced[part], shortfalls[part])
            if (kept := (known != OUT).any(axis=0)).any():
                stack.append((halves, known[:, kept], offer if kept.all() else offer.only(kept)))
        yield


def _floors(
    offer: Offer, boxes: np.ndarray, marks: np.ndarray, least: int, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Σ min(0, t − θq) + min(θl, θu) for each box, and each t − θq. Both are less their rounding errors."""
    terms, rounding = np.zeros(marks.shape), 4 * EPSILON * (4 + boxes.shape[2] + len(offer.fees))
    for x, a, b in zip(offer.coordinates.T, boxes[:, 0].T, boxes[:, 1].T, strict=True):
        terms += (x - a[:, None]) * (x - b[:, None])
    # No product is below minus the square of half its side, which bounds what can cancel in their sum.
    terms -= rounding * (np.abs(terms) + np.square(boxes[:, 1] - boxes[:, 0]).sum(axis=1)[:, None])
    terms = terms * offer.masses - (offer.rewards + rounding * np.abs(offer.rewards))

    prices, charges = _best_prices(offer, terms, marks, least, most)
    # A cut's charge η lowers the price of the points in its set, and gives η times its threshold back.
    charges = charges.clip(0, offer.fees)
    offered = (prices + rounding * (np.abs(prices) + charges.sum(axis=1)))[:, None]
    reduced = terms - (offered - charges @ offer.sets if len(offer.fees) else offered) * offer.loads
    taken = reduced * (np.where(marks == FREE, reduced < 0, marks == IN))
    limit, refund = np.minimum(prices * least, prices * most), charges @ offer.thresholds
    summed = rounding + EPSILON * len(offer.loads)
    floors = (
        taken.sum(axis=1) + limit - refund - summed * (np.abs(taken).sum(axis=1) + np.abs(limit) + refund)
    )
    too_much = (marks == IN) @ offer.loads > most * (1 + summed)
    too_little = ((marks != OUT) @ offer.loads < least * (1 - summed)) | (marks == OUT).all(axis=1)
    return np.where(too_much | too_little, np.inf, floors), reduced


def _halves(
    offer: Offer, boxes: np.ndarray, marks: np.ndarray, reduced: np.ndarray, shortfalls: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each box is halved across its longest side. Where only a split load can explain its shortfall, it
    stays as it is, and is tried with and without the point that is nearest to the price."""
    rows, lengths = np.arange(len(boxes)), boxes[:, 1] - boxes[:, 0]
    halves, both, sides = boxes.repeat(2, axis=0), marks.repeat(2, axis=0), lengths.argmax(axis=1)
    if offer.loads.min() < offer.loads.max():
        loss = (
            np.where(marks == FREE, reduced < 0, marks == IN)
            @ offer.masses
            * np.square(lengths / 2).sum(axis=1)
        )
        split = (loss < shortfalls) & (marks == FREE).any(axis=1)
        points = np.where(marks == FREE, np.abs(reduced), np.inf)[split].argmin(axis=1)
        both[2 * rows[split], points], both[2 * rows[split] + 1, points] = IN, OUT
        rows, sides = rows[~split], sides[~split]
    low, high = boxes[rows, 0, sides], boxes[rows, 1, sides]
    middle = (low + high) / 2
    if (stuck := ~((low < middle) & (middle < high))).any():
        place = ", ".join(f"{value:.6g}" for value in boxes[rows[stuck.argmax()], 0])
        raise InvalidCertificate(f"A floor does not hold for a centre at ({place}) on its axes.")
    halves[2 * rows, 1, sides] = halves[2 * rows + 1, 0, sides] = middle
    return halves, both


def _best_prices(
    offer: Offer, terms: np.ndarray, marks: np.ndarray, least: int, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """The price θ of each box, and its charge η for each cut, if the cuts' sets nest or are disjoint.

    A cluster takes pieces of load from the cheapest on. Beyond a cut's threshold they are dearer by its fee,
    and the point that straddles the threshold becomes two pieces.
    """
    (count, m), cuts = terms.shape, len(offer.fees)
    ratios, sizes = np.zeros((2, count, m + cuts))
    own = terms / np.maximum(offer.loads, 1)
    first = np.minimum(own.min(axis=1), 0)[:, None] - offer.fees.sum()
    ratios[:, :m], sizes[:, :m] = np.where(marks == IN, 2 * first - 1e-300, own), offer.loads * (marks != OUT)
    rows, firsts = np.arange(count)[:, None], offer.sets.argmax(axis=1)
    kinks = np.empty((count, cuts))
    for cut, (members, threshold) in enumerate(zip(offer.sets, offer.thresholds, strict=True)):
        pieces = np.flatnonzero(np.append(members, members[firsts[:cut]]))
        order = pieces[ratios[:, pieces].argsort(axis=1)]
        rising, own = ratios[rows, order], sizes[rows, order]
        beyond = (own.cumsum(axis=1) - threshold).clip(0, own)
        straddling = (beyond > 0).argmax(axis=1)[:, None]
        ratios[:, m + cut], reached = rising[rows, straddling][:, 0], beyond.any(axis=1)
        sizes[:, m + cut] = (own - beyond)[rows, straddling][:, 0] * reached
        kinks[:, cut] = np.where(reached, ratios[:, m + cut], np.inf)
        ratios[rows, order] = rising + offer.fees[cut] * (beyond > 0)
        sizes[rows, order] = np.where(beyond > 0, beyond, own)

    prices, free = np.zeros(count), (sizes * (ratios < 0)).sum(axis=1)
    if len(bound := np.flatnonzero((free < least) | (free > most))):
        order = ratios[bound].argsort(axis=1)
        taken = sizes[bound[:, None], order].cumsum(axis=1)
        last = (
            np.where(free[bound, None] > most, taken <= most, taken < least).sum(axis=1).clip(0, m + cuts - 1)
        )
        prices[bound] = ratios[bound, order[np.arange(len(bound)), last]]
    charges = np.zeros((count, cuts))
    for cut in reversed(range(cuts)):
        outside = prices - charges @ offer.sets[:, firsts[cut]]
        charges[:, cut] = (outside - kinks[:, cut]).clip(0, offer.fees[cut])
    return prices, charges
