"""One annealing: cool under soft limits, auction what still breaks them, and finish under hard ones."""

import math
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from ..._compiled.threads import spans
from ...clock import Clock
from .borders import borders_for, shortlist
from .exchanges import Partition, partition_of, recount
from .repair import auction_for, bid
from .scaled import PAUSE, Draft, Problem
from .sweeps import EXPONENTIAL_QUANTILES, Chain, run

_MOST_STAGES, _SWEEPS_PER_SURVEY = 40, 8
_COLD = 0.035  # the last temperature under soft limits, in costs of a typical point
_FIRST_SLACK, _LAST_SLACK = 0.135, 0.034  # how far loads stray: in typical loads, the first times √(n/k)
_FIRST_PRICE_STEP, _LAST_PRICE_STEP, _LAST_PRICE_FALL = 0.18, 0.007, 0.3
_LEAST_FINE, _FINE_GROWTH, _FINE_DECAY = 0.12, 22.0, 0.1
# Whole points seldom fill a cluster exactly. So cooling aims lower: by this much of a typical load, by at
# most this share of the spare room, and for this share of its course.
_WASTE, _WASTED_SHARE, _WASTE_UNTIL = 0.05, 0.7, 0.95
_MARGIN, _REACH = 4.0, 33.0
_STRICT_SHARE, _STRICT_TEMPERATURES = 0.07, (1.6, 0.8, 0.3, 0.0)


@dataclass(frozen=True)
class Schedule:
    """How to anneal.

    Attributes:
        sweeps: How often each border is crossed.
        heat: The first temperature, in costs of a typical point. At about 1, neighbouring clusters melt.
        patience: The most work of the auction, as a multiple of the work before it.
    """

    sweeps: int
    heat: float
    patience: float = 1.0


def sweep_work(problem: Problem) -> int:
    """Roughly the work of one sweep."""
    n, d = problem.points.shape
    return n * (40 + 8 * d)


def anneal(
    problem: Problem, start: Draft, schedule: Schedule, rng: np.random.Generator, clock: Clock
) -> Draft:
    """The best partition within the limits that one annealing meets, or else the last one."""
    annealing = _Annealing(problem, start, rng, clock)
    annealing.cool(schedule)
    annealing.repair(schedule.patience)
    annealing.finish(_STRICT_SHARE * schedule.sweeps, _COLD)
    return annealing.result()


def polish(
    problem: Problem, start: Draft, schedule: Schedule, rng: np.random.Generator, clock: Clock
) -> Draft:
    """Anneal a partition that is within the limits, and never leave them."""
    annealing = _Annealing(problem, start, rng, clock)
    annealing.finish(schedule.sweeps, schedule.heat)
    return annealing.result()


def _point_cost(part: Partition) -> float:
    """The cost of a typical point: a geometric mean, which a cluster of outliers does not sway."""
    used = part.spent > 1e-6 * np.median(part.spent) + 1e-30 * part.spent.max()
    if not used.any():
        return 1e-6
    counts = part.count[used]
    return math.exp((np.log(part.spent[used] / counts) * counts).sum() / counts.sum())


class _Annealing:
    def __init__(self, problem: Problem, start: Draft, rng: np.random.Generator, clock: Clock) -> None:
        self.part = part = partition_of(problem, start.labels, start.prices, rng)
        self.borders, self.clock, self.prices = borders_for(part), clock, start.prices
        (n, d), k = problem.points.shape, len(problem.limits)
        self.chain = Chain(
            fines=np.zeros(k),
            reach=_REACH,
            quantiles=EXPONENTIAL_QUANTILES,
            best_cost=math.inf if part.broken else part.cost,
            best_labels=start.labels.copy(),
        )
        # In many dimensions a point's cost varies less from one cluster to the next.
        self.unit = _point_cost(part) * math.sqrt(2 / max(d, 2))
        self.grain = max(math.sqrt(np.square(problem.loads, dtype=float).mean()), 1e-9)
        self.surveys_per_pause = 1 + PAUSE // (_SWEEPS_PER_SURVEY * sweep_work(problem))
        self.pieces = spans(n, 1 + n * k * d // PAUSE)

    def cool(self, schedule: Schedule) -> None:
        """Stages are left out where the time would not last for all of them."""
        part, chain = self.part, self.chain
        stages = max(4, min(_MOST_STAGES, schedule.sweeps // (2 * _SWEEPS_PER_SURVEY)))
        sweeps = schedule.sweeps / stages
        chain.fine_rise = math.exp(min(_FINE_GROWTH / schedule.sweeps, 0.2))
        chain.fine_fall = chain.fine_rise**-_FINE_DECAY
        first_slack = _FIRST_SLACK * math.sqrt(part.nobody / len(part.upper))
        began, allowed = perf_counter(), 0.8 * max(self.clock.remaining(), 1e-9)
        upper = part.upper
        room = (sum(upper.tolist()) - int(part.loads.sum())) / len(upper)
        waste = int(min(_WASTE * self.grain, _WASTED_SHARE * room))
        for stage in range(stages):
            done = min(1.0, max(stage / (stages - 1), (perf_counter() - began) / allowed))
            temperature = self.unit * schedule.heat * (_COLD / schedule.heat) ** done
            slack = self.grain * first_slack * (_LAST_SLACK / first_slack) ** done
            chain.temperature, chain.margin = temperature, _MARGIN * temperature
            chain.stiffness, chain.least_fine = temperature / slack**2, _LEAST_FINE * temperature / slack
            chain.price_rise = _FIRST_PRICE_STEP * (_LAST_PRICE_STEP / _FIRST_PRICE_STEP) ** done
            chain.price_fall = chain.price_rise * _LAST_PRICE_FALL**done
            part.upper = np.maximum(upper - waste, part.lower) if done < _WASTE_UNTIL else upper
            if stage % 2 == 0:
                self._shortlist()
            self._run(sweeps)
            if done < 0.7:  # Later, the fines do much of the prices' work.
                self.prices = part.prices.copy()
            if done == 1:
                break

    def repair(self, patience: float) -> None:
        part = self.part
        part.prices[:] = self.prices
        if part.broken:
            auction, limit = auction_for(part, self.unit), int(part.work * (1 + patience))
            while part.broken and part.work < limit and not self.clock.expired():
                bid(part, auction, min(limit, part.work + PAUSE))

    def finish(self, sweeps: float, heat: float) -> None:
        part, chain = self.part, self.chain
        if part.broken:
            return
        if part.cost < chain.best_cost:
            chain.best_cost, chain.best_labels[:] = part.cost, part.labels[:-1]
        chain.strict, chain.stiffness, chain.fines[:] = 1, 0.0, 1.0
        chain.margin = _MARGIN * self.unit * heat
        self._shortlist()
        for factor in _STRICT_TEMPERATURES:
            chain.temperature = self.unit * heat * factor
            self._run(sweeps / len(_STRICT_TEMPERATURES))

    def result(self) -> Draft:
        part = self.part
        if self.chain.best_cost < math.inf:
            part.labels[:-1] = self.chain.best_labels
        recount(part)
        cost = math.inf if part.broken else part.cost
        return Draft(part.labels[:-1], self.prices, part.centers, cost, part.work)

    def _shortlist(self) -> None:
        for piece in self.pieces:
            if not self.clock.expired():
                shortlist(self.part, self.borders, *piece)

    def _run(self, sweeps: float) -> None:
        surveys = max(1, round(sweeps / _SWEEPS_PER_SURVEY))
        # The clock never runs backwards, so a shortlist that it cut short is never read.
        while surveys > 0 and not self.clock.expired():
            run(self.part, self.borders, self.chain, min(surveys, self.surveys_per_pause), _SWEEPS_PER_SURVEY)
            surveys -= self.surveys_per_pause
