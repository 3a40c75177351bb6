"""Decides what to do next: search for rewards, prove them, or branch.

The nodes in hand always cover every partition, so the least of their proved values is a bound.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..._compiled.threads import run_each
from ...budget import Effort
from ...typing import FloatArray
from .aim import Aim
from .proof.cases import Witness
from .proof.cloud import Cloud
from .relaxation import Relaxation
from .root import FINEST, solve_root
from .search.branching import children
from .search.node import Node

_STEP, _ROOM = 0.3, 0.2  # a goal's greatest step and a proof's tolerance, as shares of the gap
_FINEST_STEP = 0.01
_ROUNDS = 6
_BATCH = 8  # nodes at a time, however many threads there are
_ROUNDING_SHARE = 0.2  # of the work


def climb(points: Cloud, kinds: FloatArray, aim: Aim, effort: Effort) -> Iterator[Sequence[Witness]]:
    """Raise the bound towards the cost of the best solution, until that is no longer worth the work."""
    relaxation, root = yield from solve_root(Relaxation(points, kinds, aim.labels, effort), aim)
    aim.hope = 0.0
    yield from _branch(relaxation, root, aim)


def _branch(relaxation: Relaxation, root: Node, aim: Aim) -> Iterator[Sequence[Witness]]:
    """Bring every node up to a goal, and then set the next. A goal that takes too long is lowered."""
    effort, nodes, step = relaxation.effort, [root], _STEP
    rng, due = np.random.default_rng(0), 0.0
    while True:
        bound, ceiling = max(min(node.proved for node in nodes), aim.beaten), aim.ceiling
        if step < _FINEST_STEP or ceiling - bound < FINEST * ceiling:
            return
        started, allowed = effort.work, max(effort.work, 10**9)
        goal, enough = (bound + share * step * (ceiling - bound) for share in (1, 0.7))
        if bound < aim.goal < goal:
            goal, enough = aim.goal + 0.1 * (ceiling - aim.goal), aim.goal
        while aim.ceiling == ceiling and (low := [node for node in nodes if node.proved < enough]):
            batch = sorted(low, key=lambda node: (node.proved, node.estimate))[:_BATCH]
            if (before := effort.work) >= due:
                temperature = min(0.05, 0.1 * (1 - bound / ceiling))
                aim.try_centers(relaxation.rounded(batch[rng.integers(len(batch))], temperature, rng))
                due = before + (effort.work - before) / _ROUNDING_SHARE
                continue
            improve = partial(_improve, relaxation, goal, ceiling)
            nodes = [node for node in nodes if node not in batch]
            nodes += [node for found in run_each(improve, batch, 1e9) for node in found]
            witnesses = [node.case.witness for node in nodes if node.case.witness is not None]
            yield witnesses if len(witnesses) == len(nodes) else []
            if effort.work - started > allowed:
                step /= 2
                break
        else:
            step = min(1.5 * step, _STEP) if effort.work - started < allowed / 4 else step


def _improve(relaxation: Relaxation, goal: float, ceiling: float, node: Node) -> list[Node]:
    """Prove the goal for a node, or else replace it with its children."""
    gap = ceiling - goal
    tolerance = _ROOM * gap
    if node.estimate < goal + tolerance and node.searched_to > 2 * tolerance:
        hot, cold = min(0.1, 0.15 * gap / ceiling), min(0.05, 0.4 * tolerance / ceiling)
        for _ in relaxation.search(node, hot, cold, tolerance, _ROUNDS, 1, goal + gap):
            pass
    if node.estimate < goal + 0.5 * tolerance:
        if node.estimate > node.proved + 0.5 * tolerance:  # The time may end before the goal is reached.
            for _ in relaxation.prove(node, 0.25 * tolerance):
                pass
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
