"""Raises the bound for all partitions at once: first without cuts, and then with ever more."""

import math
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...budget import Steps
from .aim import Aim
from .proof.cases import Witness
from .relaxation import Relaxation
from .search.node import Node

FINEST = 2e-5  # tolerance, as a share of the cost
_FIRST_TOLERANCE, _NEXT_TOLERANCE = 0.03, 0.35  # as shares of the cost, and of the last
# The last tolerance, as a share of what the relaxation itself loses. The finer one is for where branching
# gains little: after a search of so much work with a quick proof, or with cuts and beyond this gap.
_ENOUGH, _FINER = 0.15, 0.04
_SLOW_SEARCH, _FAR_OFF = 3e8, 0.02
_ROUNDS, _ROUNDS_WITH_CUTS, _POINTS_PER_ROUND, _MOST_ROUNDS = 30, 10, 1000, 40
_FEW_LEAVES = 2000
_WORTH_CUTS = 1e-4  # the gap from which cuts are tried
_MORE_CUTS, _CUTS_KEPT = 0.15, 0.25  # shares of the gap that they must close


class _Root(NamedTuple):
    """The root as it ended, as it last was on few leaves, and on the coarsest that serve for branching."""

    relaxation: Relaxation
    node: Node
    few: Node
    coarse: Node


def solve_root(
    relaxation: Relaxation, aim: Aim
) -> Generator[Sequence[Witness], None, tuple[Relaxation, Node]]:
    """Returns what to branch on. Cuts make each node slower, so they stay only if they gain much."""
    plain = best = yield from _solved(relaxation, relaxation.root(), aim, 1.0)
    while (gap := 1 - best.node.estimate / aim.ceiling) > _WORTH_CUTS:
        if (cut := best.relaxation.with_cuts(best.few, gap)) is None:
            break
        found = yield from _solved(*cut, aim, gap / 2)
        if found.node.estimate > best.node.estimate:
            best = found
        if 1 - best.node.estimate / aim.ceiling > (1 - _MORE_CUTS) * gap:
            break
    if best.node.estimate - plain.node.estimate < _CUTS_KEPT * (aim.ceiling - plain.node.estimate):
        best = plain
    return best.relaxation, replace(best.coarse, case=best.node.case)


def _solved(
    relaxation: Relaxation, root: Node, aim: Aim, gap: float
) -> Generator[Sequence[Witness], None, _Root]:
    few, coarse, first = root, root, root.level
    for proved in _tighten(relaxation, root, aim, gap):
        yield [] if root.case.witness is None else [root.case.witness]
        if root.level == first or len(relaxation.levels[root.level].cloud) < _FEW_LEAVES:
            few = replace(root)
        if coarse is root and root.estimate > proved > root.estimate - 0.4 * (aim.ceiling - root.estimate):
            coarse = replace(root)
    return _Root(relaxation, root, few, coarse if coarse.level < root.level else root)


def _tighten(relaxation: Relaxation, node: Node, aim: Aim, gap: float) -> Steps:
    """Lower the tolerance from about ``gap``, until it is small beside what the relaxation itself loses."""
    tolerance, hot, cuts = min(_FIRST_TOLERANCE, gap) * aim.ceiling, min(0.1, gap), len(node.fees) > 1
    # A proof with cuts is slow on many points, so the search then gets more rounds before each.
    rounds = max(_ROUNDS_WITH_CUTS, min(len(relaxation.points) // _POINTS_PER_ROUND, _MOST_ROUNDS))
    effort, retried = relaxation.effort, False
    while tolerance > FINEST * (ceiling := aim.ceiling):
        cold, before, short, started = 0.4 * tolerance / ceiling, node.proved, 0.0, effort.work
        earlier, used = node.estimate if before else -math.inf, 0
        for _ in relaxation.search(node, hot, cold, tolerance, rounds if cuts else _ROUNDS, window=2 + cuts):
            used += 1
            yield node.proved
        aim.hope, hot, searched = node.estimate if cuts else 0.0, cold, effort.work
        if node.estimate - tolerance > aim.beaten or node.level < relaxation.levels.top:
            for _ in relaxation.prove(node, tolerance):
                yield node.proved
            short = node.estimate - tolerance - node.proved
        yield node.proved
        cut_short = used > rounds and node.estimate > earlier + tolerance
        fees_rising = cuts and (cut_short or 0 < before < node.proved - 2 * tolerance)
        if fees_rising and node.estimate < ceiling - 3 * tolerance:
            continue
        finer = short > 0.5 * tolerance and node.level < relaxation.levels.top
        if retried := short > tolerance and not finer and not retried:
            continue  # The trial centres missed something that they now know of.
        slow_nodes = started + 2 * (effort.work - searched) < searched - _SLOW_SEARCH
        far_off = cuts and node.estimate < (1 - _FAR_OFF) * ceiling
        enough = _FINER if slow_nodes or far_off else _ENOUGH
        if not finer and (tolerance < enough * (ceiling - node.estimate) or short > 10 * tolerance):
            return
        if finer:
            relaxation.refine(node)
        if not finer or short < 2 * tolerance:
            tolerance *= _NEXT_TOLERANCE
