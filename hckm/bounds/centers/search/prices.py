"""The search for a box's best price. Any price gives a valid floor, so nothing here bears on the proof."""

from math import inf

from ...._compiled.jit import inner
from ...._compiled.state import State
from ..proof.terms import Views, floor_at


class Quote(State):
    """A search's limits and first guess, and then what it found."""

    least: float
    most: float
    price: float
    density: float  # the load that one more unit of price takes
    above: float  # a price that is not below the best one
    mass: float
    passes: int


@inner
def wanted_load(price: float, load: float, least: float, most: float) -> float:
    """The load at which ``price`` is the best one."""
    return most if price < 0 else least if price > 0 else min(max(load, least), most)


@inner
def next_price(price: float, step: float, below: float, above: float, bisect: bool, kink: bool) -> float:
    """Newton's step, kept between prices that are known to be too low and too high."""
    proposal = price + step
    if (bisect or not below < proposal < above) and above - below < inf:
        proposal = (below + above) / 2
    return 0.0 if kink and proposal * price < 0 else proposal


@inner
def best_floor(views: Views, view: int, row: int, quote: Quote, goal: float, precision: float) -> float:
    """The greatest floor found. With a precision of 0 the search ends once ``goal`` looks out of reach."""
    cap, least, most = views.cap[view], quote.least, quote.most
    price, best, below, above = min(quote.price, cap), -inf, -inf, inf
    last_price = last_load = 0.0
    for attempt in range(80 if precision > 0 else 6):
        floor, load, quote.mass = floor_at(views, view, row, price, least, most)
        quote.passes += 1
        best = floor if floor > best else best
        excess = load - wanted_load(price, load, least, most)
        if attempt:
            secant = abs((load - last_load) / (price - last_price))
            quote.density = max(secant, quote.density / 8, 1e-100)
        below, above = (below, price) if excess >= 0 else (price, above)
        last_price, last_load = price, load
        reach = 2 * (1 + abs(price))  # The mean cost of a point is about 1.
        step = min(max(-excess / quote.density, -reach), reach)
        price = min(cap, next_price(price, step, below, above, attempt % 3 == 2, least < most))
        if best >= goal or excess == 0 or price == last_price:
            break
        if precision > 0 and abs(excess) * (above - below) < precision:
            break
        if precision == 0 and abs(excess * (price - last_price)) < goal - best and abs(excess) < 0.1 * load:
            break
    quote.price, quote.above = price, above
    return best
