"""Starts a method once, or again and again until its budget is used."""

import math
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from hckm import NoSolutionFound, Solution

from ...instances.dataset import Problem
from ...methods import Answer, Method
from ...records import verify

Moment = tuple[float, float]
"""Seconds since the run began, and a cost reached by then."""

_RESOLUTION = 1.01  # Of improvements whose times are within this factor, a record keeps the last.
_SAME_COST = 1 + 1e-9


@dataclass(frozen=True)
class Outcome:
    """What the best start returned, the number of starts, and the costs reached on the way."""

    returned: Any
    restarts: int
    moments: list[Moment]

    def history(self, seconds: float, cost: float, deadline: float | None = None) -> list[Moment]:
        """The best cost over time, down to the ``cost`` that the suite found for a run of ``seconds``."""
        earlier: list[Moment] = []
        for when, reached in self.moments:
            if reached <= cost * _SAME_COST:
                seconds = min(when, seconds)
                break
            if not earlier or reached * _SAME_COST < earlier[-1][1]:
                earlier.append((when, reached))
        return _thinned([*earlier, (seconds, cost)], deadline or math.inf)


def start_once(method: Method, problem: Problem, seed: int, time_limit: float | None) -> Outcome:
    began = perf_counter()
    returned = method(problem, seed, time_limit)
    return Outcome(returned, 1, _own_moments(returned, 0.0, perf_counter() - began))


def restart(method: Method, problem: Problem, seed: int, time_limit: float | None, budget: float) -> Outcome:
    """Each start is told the time that is left. Choosing the best answer counts against the budget."""
    began, best, least, count = perf_counter(), None, math.inf, 0
    moments: list[Moment] = []
    for own_seed in _seeds(seed):
        used = perf_counter() - began if count else 0.0
        if used >= budget and best is not None:
            break
        try:
            returned = method(lent(problem), own_seed, min(budget - used, time_limit or math.inf))
        except NoSolutionFound:
            count += 1
            if best is None and perf_counter() - began >= budget:
                raise
            continue
        ended, count = perf_counter() - began, count + 1
        answer = as_answer(returned, problem)
        broken = verify.broken_limit(answer.labels, problem)
        if broken and not getattr(method, "ignores_capacity", False):
            raise verify.InvalidAnswer(f"{broken} That was start {count}, with the seed {own_seed}.")
        if (cost := verify.scored(problem, answer.labels, answer.facilities)[0]) < least:
            moments += [*_own_moments(returned, used, ended), (ended, cost)]
            # The method may fill the same array again.
            kept = answer._replace(labels=answer.labels.copy())
            best, least = returned if isinstance(returned, Solution) else kept, cost
    return Outcome(best, count, moments)


def lent(problem: Problem) -> Problem:
    """A method may use up the lists of limits that it is given, so it gets its own."""
    return replace(problem, size_min=copy(problem.size_min), size_max=copy(problem.size_max))


def as_answer(returned: Any, problem: Problem) -> Answer:
    """Takes labels, or an object that has them. Raises InvalidAnswer if they do not fit the problem."""
    labels = verify.checked_labels(getattr(returned, "labels", returned), problem)
    n_iter = getattr(returned, "n_iter", None)
    return Answer(
        labels, None if n_iter is None else int(n_iter), copy(getattr(returned, "facilities", None))
    )


def _seeds(seed: int) -> Iterator[int]:
    """The run's own seed comes first. Counting on from it would repeat the starts of the next run."""
    yield seed
    rng = np.random.default_rng([seed, 1])
    while True:
        yield int(rng.integers(2**31))


def _own_moments(returned: Any, began: float, ended: float) -> list[Moment]:
    """Counted back from the end, since a method may do other work before it calls the solver."""
    if not isinstance(returned, Solution):
        return []
    offset = max(began, ended - returned.timings["total"])
    return [(min(offset + when, ended), cost) for when, cost in returned.history]


def _thinned(history: Iterable[Moment], deadline: float) -> list[Moment]:
    """A long search improves thousands of times. The first answer and the last in time are always kept."""
    kept: list[Moment] = []
    opened = 0.0
    for when, cost in history:
        if len(kept) > 1 and when <= opened * _RESOLUTION and not opened <= deadline < when:
            kept[-1] = when, cost
        else:
            kept.append((when, cost))
            opened = when
    return kept
