"""The order of the rounds in each built-in refinement."""

from math import inf

import numpy as np

from ...model.instance import Instance
from ..protocol import Clustering
from .rounds import Rounds

_FEWEST_CLUSTERS, _LARGEST_SMALL_CLUSTER = 16, 8
# Work is in about nanoseconds.
_WORK_PER_POINT, _WORK_PER_CLUSTER = 2.5e4, 2e5
_WORK_PER_PAIR, _MOST_PAIRS, _FEW_POINTS = 1e5, 1000, 4000
_ROUND_PER_CLUSTER, _LEAST_ROUND = 3e4, 2e6
_FIRST_BREADTH, _MOST_BREADTH = 16, 256
_LEAST_GAIN, _LLOYD_GAIN = 1.5e-3, 1e-4
_HEAT, _COOLED = 0.4, 0.95  # at the start of a long search, and the share of it after which there is none
_ROUNDS_PER_LLOYD = 12


def has_small_clusters(instance: Instance) -> bool:
    """Whether Lloyd's steps stall far from a good clustering."""
    k = instance.n_clusters
    return k >= _FEWEST_CLUSTERS and instance.n_points <= _LARGEST_SMALL_CLUSTER * k


def steps_only(
    instance: Instance, start: Clustering, rng: np.random.Generator, max_iter: int, tol: float | None
) -> Clustering:
    rounds = Rounds(instance, start, rng, max_iter)
    _converge(instance, rounds, _LLOYD_GAIN if tol is None else tol)
    return rounds.best


def short(
    instance: Instance, start: Clustering, rng: np.random.Generator, max_iter: int, tol: float | None
) -> Clustering:
    rounds, n, k = Rounds(instance, start, rng, max_iter), instance.n_points, instance.n_clusters
    work = _descend(instance, rounds, tol)
    # Chains move no centre far and trade no limits. And on few points one bad cluster weighs much.
    if instance.limits.upper.max() * k > 1.05 * n or n < _FEW_POINTS:
        _anneal(instance, rounds, work - rounds.work, inf, heat=0.0)
    return rounds.best


def long(
    instance: Instance,
    start: Clustering,
    rng: np.random.Generator,
    max_iter: int,
    tol: float | None,
    work: float,
    trials: float,
) -> Clustering:
    rounds = Rounds(instance, start, rng, max_iter)
    _descend(instance, rounds, tol)
    _anneal(instance, rounds, work, trials, _HEAT if trials >= 5 * instance.n_clusters else 0.0)
    return rounds.best


def _converge(instance: Instance, rounds: Rounds, tol: float) -> None:
    first = rounds.present.n_iter
    while rounds.lloyd() > tol:
        instance.clock.report(1 - 0.97 ** (rounds.present.n_iter - first))


def _descend(instance: Instance, rounds: Rounds, tol: float | None) -> float:
    """Seek ever broader chains, with Lloyd's steps between. Returns a short refinement's work."""
    (n, d), k, clock = instance.points.shape, instance.n_clusters, instance.clock
    work = min(_WORK_PER_POINT * n, _WORK_PER_CLUSTER * k) * max(1, d / 8)
    if n <= 2 * k:  # Pairs need the longest chains.
        work = max(work, _WORK_PER_PAIR * min(k, _MOST_PAIRS) * max(1, d / 2))
    if n > 16 * k:
        _converge(instance, rounds, max(_LLOYD_GAIN, 0.5 * (k / n) ** 2) if tol is None else tol)
    breadth, count, stepping = _FIRST_BREADTH, 0, True
    while rounds.work < work and not clock.expired():
        before, count = rounds.work, count + 1
        gain = rounds.settle(breadth, work / 2)
        if stepping:
            stepping = rounds.lloyd() > _LEAST_GAIN or count == 1
        if breadth < _MOST_BREADTH and rounds.work - before < work / 8:
            breadth *= 4
        elif gain < _LEAST_GAIN and not stepping:
            break
    return work


def _anneal(instance: Instance, rounds: Rounds, work: float, trials: float, heat: float) -> None:
    """Kick until the work, the trials or the time run out, and accept ever less of what is worse."""
    clock, first, seconds = instance.clock, rounds.work, instance.clock.remaining()
    each = max(_ROUND_PER_CLUSTER * instance.n_clusters, _LEAST_ROUND) * max(1, instance.n_features / 8)
    by_clock, count = work == trials == inf, 0
    while work > 0 and rounds.best.cost > 0 and not clock.expired():
        done = (
            1 - clock.remaining() / seconds
            if by_clock
            else max((rounds.work - first) / work, rounds.trials / trials)
        )
        if done >= 1:
            break
        if heat:
            clock.report(done)
        most = min(trials - rounds.trials, 1 + trials / 16, 2**40)
        rounds.kick(min(each, work), int(most), heat * max(0.0, 1 - done / _COOLED))
        count += 1
        if heat and count % _ROUNDS_PER_LLOYD == 0:
            with clock.share(0.2 if by_clock else 1.0):
                rounds.lloyd()
