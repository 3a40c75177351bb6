"""Shares the boxes among threads. Each box is on one stack, and a floor is the least that any has found."""

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...._compiled.threads import run_each
from ....budget import Effort
from ....typing import FloatArray, IntArray
from .boxes import TURN, Boxes
from .cloud import Cloud, Groups

_WORKERS = 4  # Their number is fixed, so that the threads do not change the result.


@dataclass(frozen=True, eq=False)
class Floors:
    """The floor of each group, and the midpoints and groups of some boxes that fell short of the targets."""

    values: FloatArray
    low_centers: FloatArray
    low_groups: IntArray


def prove_floors(
    cloud: Cloud,
    rewards: FloatArray,
    fees: FloatArray,
    groups: Groups,
    targets: FloatArray,
    tolerance: float,
    effort: Effort,
) -> Generator[None, None, Floors]:
    """Floors that meet their targets, or are within about ``tolerance`` of the least reduced cost.

    It yields after each turn.
    """
    if not all(np.isfinite(values).all() for values in (rewards, fees, targets)):
        raise FloatingPointError("The search for rewards has diverged.")
    workers, floors = [Boxes(cloud, rewards, fees, groups, tolerance)], targets.copy()
    density = float(cloud.loads.sum() ** 2 / groups.counts.sum() / (np.abs(rewards).sum() + tolerance))
    workers[0].push_cells(groups.cells, density)
    while busy := [worker for worker in workers if len(worker)]:
        effort.after(sum(run_each(partial(Boxes.take_turn, floors=floors), busy, TURN * len(busy))))
        floors = np.min([worker.stack.floors for worker in busy], axis=0)
        while len(fullest := max(busy, key=len)) > 1:
            idle = [worker for worker in workers if not len(worker)]
            if not idle and len(workers) == _WORKERS:
                break
            if not idle:
                workers.append(Boxes(cloud, rewards, fees, groups, tolerance))
            fullest.hand_over((idle or workers)[-1])
        yield None
    midpoints, low_groups = zip(*(worker.lows() for worker in workers), strict=True)
    return Floors(floors, np.vstack(midpoints), np.concatenate(low_groups))
