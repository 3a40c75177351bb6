"""The prices at which a centre's shares of the points meet its limits. Nothing here bears on the proof.

A centre takes a share of each point that rises from 0 to 1 as the point's reduced cost falls through a band
about zero. A cut charges a fee on its excess. So the price inside a cut's set is the one at which the centre
takes just the threshold, its *kink*, but at most the price outside and at least that less the fee.
"""

from math import inf

from ...._compiled.jit import inner, rough
from ...._compiled.state import Floats
from ..proof.cuts import Charges
from .prices import next_price, wanted_load


@inner
def settle(
    charges: Charges,
    reduced: Floats,
    loads: Floats,
    sharpness: Floats,
    price: float,
    least: float,
    most: float,
    precision: float,
) -> float:
    """The price outside all cuts, from a first guess. It also fills ``charges.charged``."""
    top = len(charges.parents) - 1
    if top:
        add_up(charges, loads, loads, False)
    for s in range(top):
        threshold, kink = charges.thresholds[s], inf
        if charges.fees[s] > 0 and charges.held[s] > threshold * (1 + 1e-3):
            guess = charges.kinks[s] if charges.kinks[s] < inf else price
            kink = _solve(charges, s, reduced, loads, sharpness, guess, threshold, threshold, precision)
        charges.kinks[s] = kink
    price = _solve(charges, top, reduced, loads, sharpness, price, least, most, precision)
    spread(charges, price)
    return price


@inner
def spread(charges: Charges, price: float) -> None:
    """Fill ``charged`` for a price outside all cuts."""
    charges.prices[-1] = price
    for s in range(len(charges.parents) - 2, -1, -1):
        outside = charges.prices[charges.parents[s]]
        charges.charged[s] = min(max(outside - charges.kinks[s], 0.0), charges.fees[s])
        charges.prices[s] = outside - charges.charged[s]


@rough
def add_up(charges: Charges, loads: Floats, shares: Floats, shared: bool) -> None:
    """Set ``held`` to the load in each set, or to the shares of it."""
    for s in range(len(charges.held)):
        first, last, total = charges.edges[s], charges.edges[s + 1], 0.0
        own_loads, own_shares = loads[first:last], shares[first:last]
        for i in range(len(own_loads)):
            total += own_loads[i] * (own_shares[i] if shared else 1.0)
        charges.held[s] = total
    for s in range(len(charges.held) - 1):
        charges.held[charges.parents[s]] += charges.held[s]


@inner
def _solve(
    charges: Charges,
    top: int,
    reduced: Floats,
    loads: Floats,
    sharpness: Floats,
    price: float,
    least: float,
    most: float,
    precision: float,
) -> float:
    """The price at which a set's shares meet the limits, to a relative ``precision`` and then one step."""
    below, above, reach = -inf, inf, 0.0
    for attempt in range(60):
        load, slope = _take_set(charges, top, reduced, loads, sharpness, price)
        excess = load - wanted_load(price, load, least, most)
        if excess == 0:
            break
        below, above = (below, price) if excess > 0 else (price, above)
        reach = 4 * reach if attempt else 1 + abs(price)  # The mean cost of a point is about 1.
        step = min(max(-excess / (slope + 1e-100), -reach), reach)
        miss = abs(excess)
        close = (miss < precision * load and miss < slope * reach / 16) or miss < 1e-4 * load
        if close and abs(step) == reach:
            break
        price = next_price(price, step, below, above, attempt % 4 == 3 and not close, least < most)
        if close:
            break
    return price


@inner
def _take_set(
    charges: Charges, top: int, reduced: Floats, loads: Floats, sharpness: Floats, price: float
) -> tuple[float, float]:
    """The load taken from a set at the price inside it, and its derivative."""
    if len(charges.parents) == 1:
        return _take(reduced[: charges.edges[1]], loads, sharpness, price)
    s, load, slope = top, 0.0, 0.0
    charges.prices[top], charges.moving[top] = price, 1.0
    while s >= charges.firsts[top]:
        first, last = charges.edges[s], charges.edges[s + 1]
        if charges.edges[charges.firsts[s]] == last:
            s = charges.firsts[s] - 1
            continue
        if s < top:
            parent, kink = charges.parents[s], charges.kinks[s]
            outside = charges.prices[parent]
            charges.prices[s] = max(min(kink, outside), outside - charges.fees[s])
            charges.moving[s] = 0.0 if charges.prices[s] == kink else charges.moving[parent]
        if first < last:
            more, steeper = _take(reduced[first:last], loads[first:], sharpness[first:], charges.prices[s])
            load, slope = load + more, slope + charges.moving[s] * steeper
        charges.work += 15 + (last - first) // 2
        s -= 1
    return load, slope


@rough
def _take(reduced: Floats, loads: Floats, sharpness: Floats, price: float) -> tuple[float, float]:
    load = slope = 0.0
    for i in range(len(reduced)):
        raw = 0.5 - (reduced[i] - price * loads[i]) * sharpness[i]
        share = min(max(raw, 0.0), 1.0)
        load += share * loads[i]
        slope += loads[i] * loads[i] * sharpness[i] if share == raw else 0.0
    return load, slope
