"""The bound over centres, in the order of docs/bounds.md: axes, branching, and the sum for each case."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .boxes import Offer, check_floor
from .others import outside_axes
from .reading import EPSILON, MOST_BYTES, Certificate, Problem, require, tightened

PROVED, CUT, PEELED = range(3)


class Group(NamedTuple):
    """So many clusters have their centroids in ``cell``, and a load from ``least`` to ``most``."""

    number: int
    cell: np.ndarray  # its least and its greatest corner
    least: int
    most: int


class Case(NamedTuple):
    """Up to ``spill`` clusters of the last group but one may be in the last instead."""

    groups: list[Group]
    spill: int = 0


def check_centers(problem: Problem, file: Certificate, value: float) -> Iterator[float]:
    """Refuse the file unless every case costs at least ``value``. It yields the share that is done."""
    coordinates, needed = _on_the_axes(problem, file, value)
    cases = list(_cases(_root(problem, file, coordinates), file))
    rewards = file.array("rewards", "f", len(cases), len(coordinates))
    ranks, spans = file.array("ranks", "i", len(coordinates)), file.array("spans", "i", None, 2)
    require(
        8 * len(spans) * len(ranks) <= MOST_BYTES, f"Its {len(spans):,} cuts are too many for its points."
    )
    sets = (spans[:, :1] <= ranks) & (ranks <= spans[:, 1:])
    fees = file.array("fees", "f", len(cases), len(sets))
    counts = [len(case.groups) for case in cases]
    floors = np.split(file.array("floors", "f", sum(counts)), np.cumsum(counts))
    require((fees >= 0).all(), "A fee is negative.")

    capacity = max(1, *(group.most for group in cases[0].groups))
    full, thresholds = np.divmod(np.array([problem.loads[s].sum() for s in sets], np.int64), capacity)
    allowances = full * (capacity - thresholds)
    offer = Offer(
        coordinates, problem.masses, problem.loads.astype(float), rewards[0], sets, thresholds, fees[0]
    )
    for at, case in enumerate(cases):
        total = _total(case, rewards[at], fees[at] * allowances, floors[at])
        require(total >= needed, f"Case {at} adds up to {total:.10g}, short of {needed:.10g}.")
        spare = 0.99 * (total - needed) / problem.k  # Floors that are lower by this still suffice.
        offer = replace(offer, rewards=rewards[at], fees=fees[at])
        for group, floor in zip(case.groups, floors[at], strict=True):
            for _ in check_floor(offer, group.cell, group.least, group.most, floor - spare):
                yield at / len(cases)


def _total(case: Case, rewards: np.ndarray, paid: np.ndarray, floors: np.ndarray) -> float:
    """Σ rewards − Σ fee · allowance + Σ floor of each cluster, where those that may spill take the lower."""
    each = np.repeat(floors, [group.number for group in case.groups])
    spilled = np.full(case.spill, min(0.0, floors[-1] - floors[-2]) if case.spill else 0.0)
    parts = np.concatenate([rewards, -paid, each, spilled])
    return math.fsum(parts) - 4 * EPSILON * float(np.abs(parts).sum())


def _on_the_axes(problem: Problem, file: Certificate, value: float) -> tuple[np.ndarray, float]:
    """The points' coordinates, and what a partition of those must cost for the points to cost ``value``."""
    (n, d), masses = problem.points.shape, problem.masses
    axes = file.array("axes", "f", None, d)
    require(1 <= len(axes) <= d, f"It must have 1 to {d} axes.")
    coordinates, root = file.array("coordinates", "f", n, len(axes)), np.sqrt(masses)[:, None]
    offsets = problem.points - np.average(problem.points, 0, masses)
    size = np.linalg.norm(root * offsets)
    offsets -= np.average(offsets, 0, masses)
    rest = outside_axes(problem, file, offsets, axes, float(size))
    # The root of a cost is a seminorm, so it changes by no more than the coordinates are off.
    stretch = np.linalg.norm(axes, 2) * (1 + 16 * EPSILON * d)
    off = np.linalg.norm(root * (coordinates - offsets @ axes.T)) + 12 * EPSILON * d * stretch * size
    return coordinates, float((stretch * math.sqrt(max(0.0, value - rest)) + off) ** 2 * (1 + n * EPSILON))


def _root(problem: Problem, file: Certificate, coordinates: np.ndarray) -> Case:
    """Every partition. The clusters are sorted by their limits, and each kind has the widest of its own."""
    least, most = tightened(problem.lower, problem.upper, int(problem.loads.sum()))
    counts = file.array("kinds", "i", None)
    require(sum(counts.tolist()) == problem.k and counts.min() > 0, "Its kinds must add up to k clusters.")
    hull = np.array([coordinates.min(axis=0), coordinates.max(axis=0)])
    kinds = np.split(np.lexsort([least, most]), counts.cumsum()[:-1])
    return Case([Group(len(kind), hull, int(least[kind].min()), int(most[kind].max())) for kind in kinds])


def _cases(root: Case, file: Certificate) -> Iterator[Case]:
    """The leaves of the tree, which lists each case before its two halves. They cover the root."""
    tree, waiting = file.array("tree", "i", None, 4), [root]
    for (step, group, axis, below), position in zip(
        tree.tolist(), file.array("planes", "f", len(tree)), strict=True
    ):
        require(waiting, "Its tree goes on after the last case.")
        case = waiting.pop()
        if step == PROVED:
            yield case
            continue
        require(step in (CUT, PEELED) and (step == PEELED) == (case.spill > 0), "Its tree has a wrong step.")
        halves = _cut(case, group, axis, position, below) if step == CUT else _peeled(case)
        waiting += [Case([g for g in groups if g.number], spill) for groups, spill in reversed(halves)]
    require(not waiting, f"Its tree leaves {len(waiting)} case(s) without a proof.")


def _cut(case: Case, index: int, axis: int, position: float, below: int) -> list[Case]:
    """Of a group's centroids, more than ``below`` are below a plane, or at most so many are."""
    require(0 <= index < len(case.groups), "Its tree cuts a group that does not exist.")
    group, others = case.groups[index], case.groups[:index] + case.groups[index + 1 :]
    require(0 <= axis < group.cell.shape[1] and 0 <= below < group.number, "Its tree has a wrong plane.")
    under, over = group.cell.copy(), group.cell.copy()
    under[1, axis] = over[0, axis] = np.clip(position, *group.cell[:, axis])

    def with_at_least(sure: int, cell: np.ndarray, other: np.ndarray) -> Case:
        free = group.number - sure
        return Case(
            [*others, group._replace(number=free, cell=other), group._replace(number=sure, cell=cell)], free
        )

    return [with_at_least(below + 1, under, over), with_at_least(group.number - below, over, under)]


def _peeled(case: Case) -> list[Case]:
    """Either no cluster spills, or at least one does."""
    *others, source, target = case.groups
    moved = [source._replace(number=source.number - 1), target._replace(number=target.number + 1)]
    return [Case(case.groups), Case(others + moved, case.spill - 1)]
