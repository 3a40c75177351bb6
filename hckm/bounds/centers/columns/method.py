"""Column generation: each proof lists the sets that the rewards overpay, and the next rewards heed them."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from scipy import sparse

from ....budget import Effort
from ....typing import FloatArray, IntArray
from ..aim import Aim
from ..proof.cases import Case, Witness
from ..proof.cloud import Cloud
from ..proof.whole import Sweeper
from .pool import Pool, Program
from .separation import nested, renew_cuts

_EVALUATIONS, _KEPT = 60, 12  # in a climb, and the sets in the pool for each point
_FIRST_GAP, _FINEST = 0.2, 1e-5  # as shares of the cost
_ROUGH, _FINE, _COOLING = 0.1, 0.02, 0.9  # the temperature and the proof's tolerance, as shares of the gap
_SETTLED, _QUIET = 0.25, 0.1  # the repairs that allow new cuts, and a longer reach, likewise
_LEAST_FEE, _NEAR, _LONGEST_REACH = 0.05, 0.03, 1000.0
_PATIENCE, _STALLED = 60, 0.01  # The work ends if so many rounds close less than this share of the gap.
_ROUNDING_SHARE, _FIRST_ROUNDING = 0.15, 3e5  # of the work, and the work for each point before it begins


def generate_columns(
    points: Cloud, kinds: FloatArray, aim: Aim, effort: Effort
) -> Iterator[Sequence[Witness]]:
    assert points.has_exact_loads
    pool, rng = Pool(_first_program(points, kinds, aim.labels), effort), np.random.default_rng(0)
    values, best, gaps = np.append(pool.program.scales, np.zeros(len(kinds) + 1)), list[Witness](), [np.inf]
    fineness, reach, settling, due = _ROUGH, 1.0, 0, effort.work + _FIRST_ROUNDING * len(points)
    while gaps[-1] > _FINEST and (len(gaps) <= _PATIENCE or gaps[-1] < (1 - _STALLED) * gaps[-_PATIENCE]):
        _add_solution(pool, aim.labels)
        tolerance = fineness * min(gaps[-1], _FIRST_GAP) * aim.ceiling / kinds[:, 2].sum()
        witness, lowered = yield from _sweep(pool, values, tolerance, best, effort)
        best = [max([*best, witness], key=lambda witness: witness.value)]
        yield best
        gaps.append(max(1 - best[0].value / aim.ceiling, _FINEST))
        gap = min(gaps[-1], _FIRST_GAP)
        repairs, settling = lowered.sum() / aim.ceiling / gap, settling + 1
        if repairs < _SETTLED and settling > 2:
            if effort.work > due:
                before = effort.work
                aim.try_clusters(_rounded(pool, rng.uniform(0.5, 0.95)))
                due = before + (effort.work - before) / _ROUNDING_SHARE
            values = renew_cuts(pool, values, _LEAST_FEE * gap, rng, effort)
            fineness, settling = max(_COOLING * fineness, _FINE), 0
        reach = min(2 * reach, _LONGEST_REACH) if repairs < _QUIET else max(reach / 2, 1.0)
        pool.rescale(values)
        values[: len(points)] -= lowered
        values = pool.climb(values, fineness * gap, reach, _EVALUATIONS)
        pool.keep(values, _KEPT * len(points))


def _first_program(points: Cloud, kinds: FloatArray, labels: IntArray) -> Program:
    weights = points.masses + 1e-9
    masses = np.maximum(np.bincount(labels, weights), 1e-300)
    centers = np.array([np.bincount(labels, weights * row) for row in points.columns]) / masses
    own = weights * np.square(points.columns - centers.take(labels, axis=1)).sum(axis=0)
    loads = points.loads + 0.1
    shared = loads * (np.bincount(labels, own) / np.maximum(np.bincount(labels, loads), 0.1))[labels]
    room = min(1.0, float(kinds[:, 1] @ kinds[:, 2] / max(points.loads.sum(), 1e-300)) - 1)
    scales = 0.3 * own + 0.7 * shared + (0.3 + max(room, 0)) * loads * own.sum() / loads.sum()
    keys = np.random.default_rng(0).integers(2**48, size=len(points))
    return Program(points, kinds, scales, keys, sparse.csr_array((0, len(points))), np.empty(0))


def _add_solution(pool: Pool, labels: IntArray) -> None:
    loads, sizes = np.bincount(labels, pool.program.points.loads), np.bincount(labels)
    order = labels.argsort(kind="stable")
    for kind, (least, most, _) in enumerate(pool.program.kinds):
        fits = (least <= loads) & (loads <= most)
        pool.add(order[fits[labels[order]]], sizes[fits].cumsum(), kind)


def _rounded(pool: Pool, least: float) -> IntArray:
    """Labels from the clusters of at least this weight that share no point, and −1 for the other points."""
    heavy = pool.members[pool.weights > least]
    heavy = heavy[heavy @ (heavy.sum(axis=0) > 1) == 0][: int(pool.program.kinds[:, 2].sum())]
    return (np.arange(1, heavy.shape[0] + 1) @ heavy).astype(np.int64) - 1


def _sweep(
    pool: Pool, values: FloatArray, tolerance: float, best: list[Witness], effort: Effort
) -> Generator[list[Witness], None, tuple[Witness, FloatArray]]:
    """Prove what the values can, and add the sets found. Also returns how far each reward had to fall."""
    program = pool.program
    offered, prices, paid = program.parts(values)
    parents, least_sets, places = nested(program.sets)
    cloud, order = program.points.with_cuts(parents, least_sets, program.capacity)
    rewards, fees, floors = offered[order], np.zeros(len(parents)), np.empty(len(prices))
    fees[places] = paid
    effort.after(1e6 + 6e3 * len(paid) + 100 * len(cloud))
    for kind, (least, most, _) in enumerate(program.kinds):
        sweeper = Sweeper(
            cloud,
            rewards,
            fees,
            scales=program.scales[order],
            keys=program.keys[order],
            least=least,
            most=most,
            target=prices[kind],
            tolerance=tolerance,
            near=_NEAR,
        )
        while sweeper.state.height:
            effort.after(sweeper.take_turn())
            yield best
        members, ends = sweeper.found()
        pool.add(order[members], ends, kind)
        floors[kind] = sweeper.state.floor
    case = Case.root(cloud, program.kinds).with_floors(cloud, rewards, fees, floors, lambda: (cloud, rewards))
    assert case.witness is not None
    return case.witness, offered - rewards[order.argsort()]
