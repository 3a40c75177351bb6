"""The search for a box's best price. Any price gives a valid floor, so nothing here bears on the proof."""

from math import inf

from ...._compiled.jit import inner
from ...._compiled.state import State


class Quote(State):
    """A search's limits and first guess, and then what it found."""

    least: float
    most: float
    price: float
    density: float  # the load that one more unit of price takes
    cap: float
    below: float  # The best price lies between this and the next.
    above: float
    bids: int
    last_price: float
    last_load: float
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
def begin_bids(quote: Quote, cap: float) -> None:
    quote.price, quote.cap, quote.below, quote.above, quote.bids = min(quote.price, cap), cap, -inf, inf, 0


@inner
def bid_again(quote: Quote, load: float, shortfall: float, precision: float) -> bool:
    """Set the next price from the load that the last one took, and say whether it is worth a pass.

    With a precision of 0 the bids end once the floor's ``shortfall`` looks out of reach.
    """
    price, least, most = quote.price, quote.least, quote.most
    excess = load - wanted_load(price, load, least, most)
    if quote.bids:
        secant = abs((load - quote.last_load) / (price - quote.last_price))
        quote.density = max(secant, quote.density / 8, 1e-100)
    below, above = (quote.below, price) if excess >= 0 else (price, quote.above)
    quote.below, quote.above, quote.last_price, quote.last_load = below, above, price, load
    quote.bids, quote.passes = quote.bids + 1, quote.passes + 1
    reach = 2 * (1 + abs(price))  # The mean cost of a point is about 1.
    step = min(max(-excess / quote.density, -reach), reach)
    quote.price = min(quote.cap, next_price(price, step, below, above, quote.bids % 3 == 0, least < most))
    if not shortfall > 0 or excess == 0 or quote.price == price:
        return False
    if precision > 0:
        return quote.bids < 80 and not abs(excess) * (above - below) < precision
    return quote.bids < 6 and not (
        abs(excess * (quote.price - price)) < shortfall and abs(excess) < 0.1 * load
    )
