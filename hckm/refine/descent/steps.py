"""Lloyd's steps in compiled code: an exact assignment, then each centre to its centroid."""

from ..._compiled.jit import inner, kernel
from ..._compiled.state import Floats, FloatTable, State
from ...assignment.dense.bundling import bundle
from ...assignment.dense.network import Network
from ...assignment.dense.paths import repair
from ...assignment.dense.shedding import MOST_ROUNDS, shed
from ...assignment.dense.start import begin, clear, place
from .exchange import exchange

GOING, FIXED_POINT, OVER = range(3)

_ROUNDING = 1e-14  # a relative gain that only rounding can explain


class LloydState(State):
    """One descent, and the rule that ends it."""

    max_steps: int
    tolerance: float
    # The descent is given up once it would not reach the incumbent's cost in ``horizon`` steps like the last.
    incumbent: float
    horizon: float
    exchanges: int  # whether a fixed point is left by exchanges, where there are any

    steps: int
    cost: float  # of the last assignment at its centroids
    solving: int  # whether a pause fell in the middle of an assignment
    # Blocks of k rows. Each row sums its cluster's offsets from the centre, then its cost and its mass.
    sums: FloatTable


@kernel
def add_up(net: Network, state: LloydState, block: int, start: int, stop: int) -> None:
    """Fill one block of ``sums`` from a range of parcels."""
    sums, points, centers = state.sums, net.points, net.centers
    k, d = centers.shape
    for row in range(block * k, (block + 1) * k):
        for f in range(d + 2):
            sums[row, f] = 0.0
    for parcel in range(start, stop):
        i, j, amount = net.point[parcel], net.cluster[parcel], float(net.amount[parcel])
        row, mass = block * k + j, amount * net.rates[i] if len(net.rates) else amount
        for f in range(d):
            sums[row, f] += mass * (points[i, f] - centers[j, f])
        sums[row, d] += amount * net.own[parcel]
        sums[row, d + 1] += mass


@kernel
def recenter(net: Network, state: LloydState) -> int:
    """Move the centres to the centroids in ``sums``, and say how the descent stands."""
    sums, (k, d) = state.sums, net.centers.shape
    for row in range(k, len(sums)):
        for f in range(d + 2):
            sums[row % k, f] += sums[row, f]
    cost = gain = dearest = 0.0
    for j in range(k):
        mass, moved = sums[j, d + 1], 0.0
        for f in range(d):
            shift = sums[j, f] / mass
            net.centers[j, f] += shift
            moved += shift * shift
        _reprice(net, j, moved * (mass / net.quota[j]))
        own = max(sums[j, d] - mass * moved, 0.0)
        cost, gain, dearest = cost + own, gain + mass * moved, max(dearest, own)
    return _verdict(state, cost, gain, dearest)


@kernel
def judge(net: Network, state: LloydState, before: Floats, after: Floats) -> int:
    """Like :func:`recenter`, once the centres have been moved and each cluster's cost has changed so."""
    cost = gain = dearest = 0.0
    for j in range(len(after)):
        _reprice(net, j, (before[j] - after[j]) / max(net.quota[j], 1))
        cost, gain, dearest = cost + after[j], gain + abs(before[j] - after[j]), max(dearest, after[j])
    return _verdict(state, cost, gain, dearest)


@inner
def _reprice(net: Network, j: int, rise: float) -> None:
    """A centre's points are that much nearer on average, so a binding limit needs that much more price."""
    price = net.prices[j]
    if price > 0 or net.lower[j] == net.upper[j]:
        net.prices[j] = price + rise
    elif price < 0:
        net.prices[j] = min(price + rise, 0.0)


@inner
def _verdict(state: LloydState, cost: float, gain: float, dearest: float) -> int:
    # The first cost is a difference of large numbers if the centres moved far, so it is not compared.
    stalled = state.steps > 1 and cost >= state.cost
    hopeless = state.steps > 0 and cost - state.horizon * (state.cost - cost) > state.incumbent
    state.steps += 1
    state.cost = cost
    # Leaving the dearest cluster out keeps one outlier from hiding the progress of all the others.
    rest = cost - dearest
    if stalled or hopeless or state.steps >= state.max_steps:
        return OVER
    if gain <= _ROUNDING * rest:
        return FIXED_POINT
    return OVER if gain <= state.tolerance * rest else GOING


@kernel
def run(net: Network, state: LloydState, work_limit: int) -> bool:
    """Take steps on one thread. Says whether the descent is over, and can be called again if not."""
    while net.work <= work_limit:
        if not state.solving:
            bundled = False
            for attempt in range(MOST_ROUNDS + 1):
                clear(net)
                place(net, 0, 0, len(net.points), attempt > 0 and net.stored > 0)
                begin(net)
                if attempt == MOST_ROUNDS or bundled:
                    break
                if not shed(net):
                    bundled = net.stored > 0 and bundle(net)
                    if not bundled:
                        break
            state.solving = True
        if not repair(net, work_limit):
            return False
        state.solving = False
        add_up(net, state, 0, 0, net.n_parcels)
        outcome = recenter(net, state)
        if outcome == OVER or (outcome == FIXED_POINT and not (state.exchanges and exchange(net))):
            return True
    return False
