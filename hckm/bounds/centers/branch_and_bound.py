"""Decides what to do next: search for rewards, prove them, or branch.

The nodes in hand always cover every partition, so the least of their proved values is a bound.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..._compiled.threads import run_each
from ...budget import Effort, Steps
from ...typing import FloatArray
from .aim import Aim
from .proof.cases import Witness
from .proof.cloud import Cloud
from .relaxation import Relaxation
from .search.branching import children
from .search.node import Node

_STEP, _ROOM = 0.3, 0.2  # a goal's greatest step and a proof's tolerance, as shares of the gap
_ROOT_ROUNDS, _ROOT_ROUNDS_WITH_CUTS, _NODE_ROUNDS = 30, 10, 6
_POINTS_PER_ROUND, _MOST_ROUNDS = 1000, 40
_BATCH = 8  # nodes at a time, however many threads there are
_FINEST = 2e-5  # tolerance, as a share of the cost
_FINEST_STEP = 0.01
_WORTH_CUTS, _CUTS_KEPT = 0.02, 0.25  # the gap from which cuts are tried, and the share that they must close


def climb(points: Cloud, kinds: FloatArray, aim: Aim, effort: Effort) -> Iterator[Sequence[Witness]]:
    """Raise the bound towards the cost of the best solution, until that is no longer worth the work."""
    relaxation = Relaxation(points, kinds, aim.labels, effort)
    root = relaxation.root()
    first, coarse = yield from _solve_root(relaxation, root, aim, None)
    best, gap = root.case.witness, aim.ceiling - root.estimate
    if gap > _WORTH_CUTS * aim.ceiling and (cut := relaxation.with_cuts(first, 0.02)):
        cut_root = cut.root()
        cut_coarse = (yield from _solve_root(cut, cut_root, aim, best))[1]
        if cut_root.proved > root.proved + _CUTS_KEPT * (aim.ceiling - root.proved):
            relaxation, coarse = cut, cut_coarse  # Each node then takes much longer.
        best = cut_root.case.witness if cut_root.proved > root.proved else best
    yield from _branch(relaxation, replace(coarse, case=replace(coarse.case, witness=best)), aim)


def _solve_root(
    relaxation: Relaxation, root: Node, aim: Aim, known: Witness | None
) -> Generator[Sequence[Witness], None, tuple[Node, Node]]:
    """Returns the root as it last was on the first leaves, and on the coarsest that serve for branching."""
    first, coarse = root, None
    for proved in _tighten_root(relaxation, root, aim.ceiling):
        yield [known] if known is not None and known.value > proved else _witnesses([root])
        if root.level == 0:
            first = replace(root)
        if coarse is None and root.estimate > proved > root.estimate - 0.4 * (aim.ceiling - root.estimate):
            coarse = replace(root)
    return first, coarse or root


def _witnesses(nodes: list[Node]) -> list[Witness]:
    """One for each node, or else none."""
    found = [node.case.witness for node in nodes if node.case.witness is not None]
    return found if len(found) == len(nodes) else []


def _tighten_root(relaxation: Relaxation, node: Node, ceiling: float) -> Steps:
    """Lower the tolerance until it is small beside what the relaxation itself loses."""
    tolerance, hot = 0.03 * ceiling, 0.1
    # A proof with cuts is slow on many points, so the search then gets more rounds before each.
    with_cuts = max(_ROOT_ROUNDS_WITH_CUTS, min(len(relaxation.points) // _POINTS_PER_ROUND, _MOST_ROUNDS))
    share, rounds, window = (0.1, _ROOT_ROUNDS, 2) if len(node.fees) == 1 else (0.04, with_cuts, 4)
    while tolerance > _FINEST * ceiling:
        cold, before = 0.4 * tolerance / ceiling, node.proved
        for _ in relaxation.search(node, hot, cold, tolerance, rounds, window):
            yield node.proved
        for _ in relaxation.prove(node, tolerance):
            yield node.proved
        yield node.proved
        short, hot = node.estimate - tolerance - node.proved, cold
        gained = node.proved > before + 2 * tolerance
        if len(node.fees) > 1 and gained and node.estimate < ceiling - 3 * tolerance:
            continue  # The fees may still be rising.
        finer = short > 0.5 * tolerance and node.level < relaxation.levels.top
        if not finer and (tolerance < share * (ceiling - node.estimate) or short > 10 * tolerance):
            return
        if finer:
            relaxation.refine(node)
        if not finer or short < 2 * tolerance:
            tolerance *= 0.35


def _branch(relaxation: Relaxation, root: Node, aim: Aim) -> Iterator[Sequence[Witness]]:
    """Bring every node up to a goal, and then set the next. A goal that takes too long is lowered."""
    effort, nodes, step, bound = relaxation.effort, [root], _STEP, root.proved
    while step > _FINEST_STEP and (ceiling := aim.ceiling) - bound > _FINEST * ceiling:
        started, allowed = effort.work, max(effort.work, 10**9)
        while low := [node for node in nodes if node.proved < bound + 0.7 * step * (ceiling - bound)]:
            batch = sorted(low, key=lambda node: (node.proved, node.estimate))[:_BATCH]
            improve = partial(_improve, relaxation, bound + step * (ceiling - bound), ceiling)
            nodes = [node for node in nodes if node not in batch]
            nodes += [node for found in run_each(improve, batch, 1e9) for node in found]
            yield _witnesses(nodes)
            if effort.work - started > allowed:
                started, step = effort.work, step / 2
                if step < _FINEST_STEP:
                    return
        if effort.work - started < allowed / 4:
            step = min(1.5 * step, _STEP)
        bound = min(node.proved for node in nodes)


def _improve(relaxation: Relaxation, goal: float, ceiling: float, node: Node) -> list[Node]:
    """Prove the goal for a node, or else replace it with its children."""
    gap = ceiling - goal
    tolerance = _ROOM * gap
    if node.estimate < goal + tolerance and node.searched_to > 2 * tolerance:
        hot, cold = min(0.1, 0.15 * gap / ceiling), min(0.05, 0.4 * tolerance / ceiling)
        for _ in relaxation.search(node, hot, cold, tolerance, _NODE_ROUNDS, window=1):
            if node.estimate > goal + gap:
                break
    if node.estimate < goal + 0.5 * tolerance:
        return children(node)
    slack = max(min(tolerance, node.estimate - goal), (node.estimate - ceiling) / 2)
    for _ in relaxation.prove(node, slack):
        pass
    if node.proved < min(goal, node.estimate - 1.2 * slack):
        # The leaves are too coarse, or the trial centres missed something that they now know of.
        node.estimate = node.proved + slack
        if node.level < relaxation.levels.top:
            relaxation.refine(node)
        node.searched_to = float("inf")
    return [node]
