"""Lays the witnesses of a bound over centres out as the arrays of a certificate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...typing import FloatArray, IntArray
from .proof.cases import PROVED, Witness


@dataclass(frozen=True, eq=False)
class Frame:
    """How the proof's points relate to the instance's.

    Attributes:
        axes, coordinates: The directions, and where the instance's points lie along them.
        merged: The proof's point for each of the instance's.
        cost, load: The proof's units.
    """

    axes: FloatArray
    coordinates: FloatArray
    merged: IntArray
    counts: IntArray
    length: float
    cost: float
    load: float


def arrays_of(
    frame: Frame, witnesses: Sequence[Witness], others: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The witnesses must cover every partition, and those with cuts must have the same ones."""
    tree, leaves, waiting = [], [], [(0, list(witnesses))]
    while waiting:
        depth, group = waiting.pop()
        if whole := [witness for witness in group if len(witness.path) == depth]:
            tree.append((PROVED, 0, 0, 0, 0.0))
            leaves.append(whole[0])
            continue
        tree.append(group[0].path[depth][:-1])
        waiting += [(depth + 1, [w for w in group if w.path[depth].half == half]) for half in (1, 0)]

    n, copies = len(frame.merged), np.bincount(frame.merged)
    rewards, fees = np.empty((len(leaves), n)), np.zeros((len(leaves), max(len(w.fees) for w in leaves) - 1))
    ranks, spans = np.zeros(n, np.int64), np.empty((0, 2), np.int64)
    for at, witness in enumerate(leaves):
        cloud, values = witness.rewards()
        places = cloud.rows.argsort()[frame.merged]
        rewards[at] = frame.cost * values[places] / copies[frame.merged]
        if cloud.sets is not None and fees.shape[1] == len(witness.fees) - 1:
            fees[at] = witness.fees[:-1] * frame.cost / frame.load
            ranks, spans = (
                cloud.sets[places],
                np.column_stack([cloud.cuts.firsts, range(len(cloud.cuts))])[:-1],
            )
    return others | {
        "axes": frame.axes,
        "coordinates": frame.coordinates,
        "kinds": frame.counts,
        "tree": np.array([step[:4] for step in tree], np.int64),
        "planes": np.array([step[4] for step in tree]) * frame.length,
        "rewards": rewards,
        "ranks": ranks,
        "spans": spans,
        "fees": fees,
        "floors": np.concatenate([witness.floors for witness in leaves]) * frame.cost,
    }
