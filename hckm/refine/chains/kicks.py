"""Iterated local search in a block: build a few clusters anew, apply chains, and keep or undo it all."""

from math import inf, log, sqrt

from ..._compiled.jit import inner, kernel
from ...geometry.kernels import distance
from .block import NONE, Block, end_trial, enqueue, fits, put, recenter, touch, trial_change, uniform
from .ejection import descend

_MOST_CLUSTERS, _ENOUGH_POINTS = 10, 256  # in one kick
_RELOCATE, _RESEED = 0.5, 0.5  # where there is room: of all kicks, and of the others


@inner
def _draw(block: Block) -> int:
    """A cluster, with chances in proportion to the root of its cost."""
    total = 0.0
    for j in range(len(block.costs)):
        total += sqrt(block.costs[j])
    total *= uniform(block)
    for j in range(len(block.costs)):
        total -= sqrt(block.costs[j])
        if total < 0:
            return j
    return 0


@inner
def _trade(block: Block, j: int) -> None:
    """Take the limits of a cluster that leave more room, if both then fit. That need never be undone."""
    lower, upper, held, k = block.lower, block.upper, block.held, len(block.sizes)
    first, block.work = int(k * uniform(block)), block.work + k
    for at in range(first - k, first):
        roomier = upper[at] > upper[j] or (upper[at] == upper[j] and lower[at] < lower[j])
        untouched = block.saved_sizes[at] == NONE and block.saved_sizes[j] == NONE
        if roomier and untouched and lower[j] <= held[at] <= upper[j] and lower[at] <= held[j]:
            lower[at], lower[j], upper[at], upper[j] = lower[j], lower[at], upper[j], upper[at]
            block.names[at], block.names[j] = block.names[j], block.names[at]
            return


@inner
def _dissolve(block: Block, j: int, count: int) -> int:
    """Add a cluster's points to the ``count`` loose ones, and return how many those are then."""
    if block.unequal:
        _trade(block, j)
    touch(block, j)
    for at in range(block.sizes[j]):
        block.loose[count + at] = block.members[j, at]
    count, block.sizes[j] = count + block.sizes[j], 0
    return count


@inner
def _dissolve_near(block: Block, i: int, count: int) -> int:
    """Dissolve the cluster that has about the nearest centroid to point ``i``."""
    nearest, least = NONE, inf
    for j in range(len(block.sizes)):
        squared = distance(block.points, i, block.centers, j)
        if block.sizes[j] > 0 and squared < least:
            nearest, least = j, squared
    block.work += block.centers.size
    return count if nearest == NONE else _dissolve(block, nearest, count)


@inner
def _pick(block: Block, among: int, count: int) -> int:
    """Remove one of the last ``among`` of the ``count`` loose points, at random."""
    at = count - 1 - int(among * uniform(block))
    i, block.loose[at] = block.loose[at], block.loose[count - 1]
    return i


@inner
def _reseed(block: Block, count: int, among: int) -> bool:
    """Start each dissolved cluster on one of the last ``among`` loose points, and add the rest if it fits."""
    owed = loose = 0  # to the lower limits, and the load that is left to pay that with
    for place in range(block.n_saved):
        j = block.saved[place]
        put(block, _pick(block, max(1, among - place), count), j)
        count, owed = count - 1, owed + max(block.lower[j] - block.held[j], 0)
    for at in range(count):
        loose += block.loads[block.loose[at]]
    while count > 0:
        i, cheapest, least = _pick(block, count, count), NONE, inf
        count, loose = count - 1, loose - block.loads[i]
        for j in range(len(block.sizes)):
            if block.held[j] + block.loads[i] <= block.upper[j] and (
                loose >= owed or block.held[j] < block.lower[j]
            ):
                cost = (
                    distance(block.points, i, block.centers, j)
                    * block.mass[j]
                    / (block.mass[j] + block.masses[i])
                )
                if cost < least or cheapest == NONE:
                    cheapest, least = j, cost
        block.work += block.centers.size
        if cheapest == NONE or block.sizes[cheapest] == block.members.shape[1]:
            return False
        owed -= min(max(block.lower[cheapest] - block.held[cheapest], 0), block.loads[i])
        put(block, i, cheapest)
    return True


@inner
def _slice(block: Block, count: int) -> bool:
    """Each dissolved cluster in turn takes about the load that it had, from around an outermost point."""
    points, loose, keys, behind = block.points, block.loose, block.keys, 0
    for place in range(block.n_saved):
        j, pivot = block.saved[place], loose[int(count * uniform(block))]
        for at in range(count):
            keys[at] = distance(points, loose[at], points, pivot)
        wanted, later, held = block.held[j] + behind, block.n_saved - 1 - place, 0
        while count > later and block.sizes[j] < block.members.shape[1]:
            best = 0
            for at in range(count):
                best = at if keys[at] < keys[best] else best
            load = block.loads[loose[best]]
            block.work += count
            enough = held + load > block.upper[j] or (2 * held + load > 2 * wanted and held >= block.lower[j])
            if later and block.sizes[j] and enough:
                break
            count, held = count - 1, held + load
            block.members[j, block.sizes[j]], loose[best], keys[best] = loose[best], loose[count], keys[count]
            block.sizes[j] += 1
        behind = wanted - held
        recenter(block, j)
    return count == 0


@inner
def _all_fit(block: Block) -> bool:
    fitting = True
    for j in block.saved[: block.n_saved]:
        fitting &= fits(block, j, 0)
    return fitting


@inner
def _kick(block: Block, slack: bool) -> float:
    """Returns the mean cost of the clusters that it dissolved, or -1 if their points did not fit again."""
    j, kind = _draw(block), uniform(block)
    if slack and kind < _RELOCATE:  # A cluster leaves its points to others, and splits a costly one.
        among, other = block.sizes[j], int(len(block.sizes) * uniform(block))
        for _ in range(2):
            rival = int(len(block.sizes) * uniform(block))
            other = rival if block.costs[rival] < block.costs[other] else other
        count = _dissolve(block, j, _dissolve(block, other, 0))
        scale = block.saved_cost / block.n_saved
        return scale if _reseed(block, count, among) and _all_fit(block) else -1.0
    count = _dissolve(block, j, 0)
    for _ in range(1 + int((_MOST_CLUSTERS - 1) * uniform(block))):
        count = _dissolve_near(block, block.loose[int(count * uniform(block))], count)
        if count > _ENOUGH_POINTS:
            break
    scale = block.saved_cost / block.n_saved
    placed = _reseed(block, count, count) if slack and uniform(block) < _RESEED else _slice(block, count)
    return scale if placed and _all_fit(block) else -1.0


@kernel
def search(block: Block, breadth: int, settle: bool, trials: int, heat: float, work_limit: int) -> None:
    """Make ``trials`` kicks, after chains from every point if ``settle``. The labels hold the result.

    A trial is also kept if it costs a little more: ``heat`` times the cost of one of its clusters, on
    average.
    """
    for i in range(len(block.points)):
        j = block.labels[i]
        block.members[j, block.sizes[j]] = i
        block.sizes[j] += 1
    room, grain = 0.0, 0.0
    for load in block.loads:
        grain += load / len(block.loads)
    for j in range(len(block.sizes)):
        recenter(block, j)
        room += block.upper[j] - block.held[j]
        if settle:
            enqueue(block, j)
    block.work = 0
    descend(block, breadth, work_limit)
    end_trial(block, True)
    while block.trials < trials and block.work < work_limit:
        scale = _kick(block, uniform(block) * len(block.sizes) * grain < 2 * room)
        descend(block, breadth, work_limit if scale >= 0 else 0)
        end_trial(block, scale >= 0 and trial_change(block) <= -heat * scale * log(1 - uniform(block)))
        block.trials += 1
