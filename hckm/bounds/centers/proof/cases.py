"""The cases of the proof, and the bound for each. The two that a case splits into cover it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....budget import Effort
from ....typing import FloatArray
from .cloud import Cloud, Groups
from .terms import ROUNDING
from .workers import Floors, prove_floors

PROVED, CUT, PEELED = range(3)
Rewards = Callable[[], tuple[Cloud, FloatArray]]
"""Gives all the points with their rewards. It keeps less in memory than they would."""


class Step(NamedTuple):
    """How a case was split, and which of its two halves is meant."""

    split: int
    group: int = 0
    axis: int = 0
    below: int = 0
    position: float = 0.0
    half: int = 0


@dataclass(frozen=True, eq=False)
class Witness:
    """What proves ``value`` for the case at the end of ``path``."""

    value: float
    path: tuple[Step, ...]
    rewards: Rewards
    fees: FloatArray
    floors: FloatArray


@dataclass(frozen=True, eq=False)
class Case:
    """The partitions whose centroids fill ``groups``, or do so after up to ``spill`` of them have moved from
    the last group but one to the last. The witness is its own, or that of a case around it."""

    groups: Groups
    spill: int = 0
    witness: Witness | None = None
    path: tuple[Step, ...] = ()

    @property
    def proved(self) -> float:
        """None of the partitions costs less."""
        return 0.0 if self.witness is None else self.witness.value

    @classmethod
    def root(cls, points: Cloud, kinds: FloatArray) -> "Case":
        """Every partition: its centroids lie in the box around the points."""
        hull = np.concatenate([points.columns.min(axis=1), points.columns.max(axis=1)])
        return cls(Groups(np.tile(hull, (len(kinds), 1)), *kinds.T.copy()))

    def value(self, total_reward: float, floors: FloatArray) -> float:
        """The bound that follows from a floor under each group's reduced costs."""
        spilled = self.spill * min(0.0, floors[-1] - floors[-2]) if self.spill else 0.0
        return total_reward + float(self.groups.counts @ floors) + spilled

    def prove(
        self, source: Rewards, fees: FloatArray, targets: FloatArray, tolerance: float, effort: Effort
    ) -> Generator[None, None, tuple["Case", Floors]]:
        """The case with the bound that any rewards and fees ≥ 0 prove."""
        points, rewards = source()
        floors = yield from prove_floors(points, rewards, fees, self.groups, targets, tolerance, effort)
        return self.with_floors(points, rewards, fees, floors.values, source), floors

    def with_floors(
        self, points: Cloud, rewards: FloatArray, fees: FloatArray, floors: FloatArray, source: Rewards
    ) -> "Case":
        """The case with the bound from proved floors, less its rounding error, if that is more."""
        paid, k = float(fees @ points.cuts.allowances), self.groups.counts.sum()
        size = len(rewards) * (np.abs(rewards).sum() + paid) + k**2 * np.abs(floors).max()
        value = self.value(float(rewards.sum() - paid - ROUNDING * size), floors)
        if self.witness is not None and value <= self.proved:
            return self
        return replace(self, witness=Witness(value, self.path, source, fees, floors))

    def peeled(self) -> tuple["Case", "Case"]:
        """Either no centroid spills, or at least one does."""
        counts = self.groups.counts.copy()
        counts[-2:] += [-1, 1]
        still, spilled = ((*self.path, Step(PEELED, half=half)) for half in range(2))
        moved = replace(self.groups, counts=counts)
        return replace(self, spill=0, path=still), Case(moved, self.spill - 1, self.witness, spilled)

    def cut(self, group: int, axis: int, position: float, below: int) -> list["Case"]:
        """Of a group's centroids, at most ``below`` are below a plane, or more are. There must be no spill.

        The group's two halves follow the other groups.
        """
        count, d = int(self.groups.counts[group]), self.groups.cells.shape[1] // 2
        others, cases = [g for g in range(len(self.groups)) if g != group], list[Case]()
        # The last half has at least so many centroids, and any of the others may spill to it.
        for least, lower, upper in ((below + 1, -1, -2), (count - below, -2, -1)):
            groups = self.groups.take([*others, group, group])
            groups.cells[lower, d + axis] = groups.cells[upper, axis] = position
            groups.counts[-2:] = count - least, least
            step = Step(CUT, group, axis, below, position, len(cases))
            cases.append(Case(groups, count - least, self.witness, (*self.path, step)))
        return cases

    def without_empty_groups(self) -> "Case":
        """The same partitions, since an empty group has nothing left to spill."""
        return replace(self, groups=self.groups.take(np.flatnonzero(self.groups.counts > 0).tolist()))
