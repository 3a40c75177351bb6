"""One annealing: cool under soft limits, repair what still breaks them, and finish under hard ones."""

import math
from dataclasses import dataclass

import numpy as np

from ..._compiled.threads import spans
from ...budget import PAUSE, Budget
from ...model.clustering import Clustering
from .borders import borders_for, shortlist
from .exchanges import Partition, partition_of, recount
from .repair import bid, repair_for
from .scaled import Scaled
from .sweeps import EXPONENTIAL_QUANTILES, Walk, run


@dataclass(frozen=True)
class _Tuning:
    """Temperatures are in costs of a typical point, and loads in typical loads. A pair is first and last."""

    most_stages: int = 40
    sweeps_per_survey: int = 8
    cold: float = 0.035  # the last temperature under soft limits
    slack: tuple[float, float] = (0.135, 0.034)  # how far loads stray, at first times √(n/k)
    price_step: tuple[float, float] = (0.18, 0.007)
    last_price_fall: float = 0.3  # as a share of the step by which a price rises
    least_fine: float = 0.12
    fine_growth: float = 22.0  # of a fine's logarithm, if its cluster breaks a limit throughout
    fine_decay: float = 0.1  # as a share of that
    # Whole points seldom fill a cluster exactly. So cooling aims lower: by this load, by at most this share
    # of the spare room, and for this share of its course.
    waste: tuple[float, float, float] = (0.05, 0.7, 0.95)
    margin: float = 4.0  # see borders.survey
    reach: float = 33.0
    strict_share: float = 0.07  # of the sweeps, made again under hard limits
    strict_temperatures: tuple[float, ...] = (1.6, 0.8, 0.3, 0.0)


_TUNING = _Tuning()


@dataclass(frozen=True)
class Cooling:
    """How to anneal.

    Attributes:
        sweeps: How often each border is crossed.
        heat: The first temperature, in costs of a typical point. At about 1, neighbouring clusters melt.
        patience: The most work of the repair, as a multiple of the work before it.
    """

    sweeps: int
    heat: float
    patience: float = 1.0


def sweep_work(problem: Scaled) -> int:
    """Roughly the work of one sweep."""
    n, d = problem.points.shape
    return n * (40 + 8 * d)


def anneal(
    problem: Scaled, start: Clustering, cooling: Cooling, rng: np.random.Generator, budget: Budget
) -> Clustering:
    """The best partition within the limits that one annealing meets, or else the last one."""
    annealing = _Annealing(problem, start, rng, budget)
    annealing.cool(cooling)
    annealing.repair(cooling.patience)
    annealing.finish(_TUNING.strict_share * cooling.sweeps, _TUNING.cold)
    return annealing.result()


def polish(
    problem: Scaled, start: Clustering, cooling: Cooling, rng: np.random.Generator, budget: Budget
) -> Clustering:
    """Anneal a partition that is within the limits, and never leave them."""
    annealing = _Annealing(problem, start, rng, budget)
    annealing.finish(cooling.sweeps, cooling.heat)
    return annealing.result()


def between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share


def _point_cost(part: Partition) -> float:
    """The cost of a typical point: a geometric mean, which a cluster of outliers does not sway."""
    used = part.spent > 1e-6 * np.median(part.spent) + 1e-30 * part.spent.max()
    if not used.any():
        return 1e-6
    counts = part.count[used]
    return math.exp((np.log(part.spent[used] / counts) * counts).sum() / counts.sum())


class _Annealing:
    def __init__(self, problem: Scaled, start: Clustering, rng: np.random.Generator, budget: Budget) -> None:
        self.part = part = partition_of(problem, start.labels, start.prices, rng)
        self.borders, self.prices = borders_for(part), part.prices.copy()
        self.budget, self.clock = budget, budget.clock
        (n, d), k = problem.points.shape, len(problem.limits)
        self.walk = Walk(
            fines=np.zeros(k),
            reach=_TUNING.reach,
            quantiles=EXPONENTIAL_QUANTILES,
            best_cost=math.inf if part.broken else part.cost,
            best_labels=start.labels.copy(),
        )
        # In many dimensions a point's cost varies less from one cluster to the next.
        self.unit = _point_cost(part) * math.sqrt(2 / max(d, 2))
        self.grain = max(math.sqrt(np.square(problem.loads, dtype=float).mean()), 1e-9)
        self.surveys_per_pause = 1 + PAUSE // (_TUNING.sweeps_per_survey * sweep_work(problem))
        self.pieces = spans(n, 1 + n * k * d // PAUSE)

    def cool(self, cooling: Cooling) -> None:
        """Stages are left out where the time would not last for all of them."""
        part, walk = self.part, self.walk
        stages = max(4, min(_TUNING.most_stages, cooling.sweeps // (2 * _TUNING.sweeps_per_survey)))
        sweeps = cooling.sweeps / stages
        walk.fine_rise = math.exp(min(_TUNING.fine_growth / cooling.sweeps, 0.2))
        walk.fine_fall = walk.fine_rise**-_TUNING.fine_decay
        first_slack = _TUNING.slack[0] * math.sqrt(part.nobody / len(part.upper))
        upper, timer = part.upper, Budget(self.clock)
        load_wasted, share_wasted, wasted_until = _TUNING.waste
        room = (sum(upper.tolist()) - int(part.loads.sum())) / len(upper)
        waste = int(min(load_wasted * self.grain, share_wasted * room))
        for stage in range(stages):
            done = min(1.0, max(stage / (stages - 1), timer.time_used() / 0.8))
            temperature = self.unit * between(cooling.heat, _TUNING.cold, done)
            slack = self.grain * between(first_slack, _TUNING.slack[1], done)
            walk.temperature, walk.margin = temperature, _TUNING.margin * temperature
            walk.stiffness, walk.least_fine = temperature / slack**2, _TUNING.least_fine * temperature / slack
            walk.price_rise = between(*_TUNING.price_step, done)
            walk.price_fall = walk.price_rise * _TUNING.last_price_fall**done
            part.upper = np.maximum(upper - waste, part.lower) if done < wasted_until else upper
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
            repair, limit = repair_for(part, self.unit), int(part.work * (1 + patience))
            while part.broken and part.work < limit and not self.clock.expired():
                bid(part, repair, min(limit, part.work + PAUSE))

    def finish(self, sweeps: float, heat: float) -> None:
        part, walk = self.part, self.walk
        if part.broken:
            return
        if part.cost < walk.best_cost:
            walk.best_cost, walk.best_labels[:] = part.cost, part.labels[:-1]
        walk.strict, walk.stiffness, walk.fines[:] = 1, 0.0, 1.0
        walk.margin = _TUNING.margin * self.unit * heat
        self._shortlist()
        for factor in _TUNING.strict_temperatures:
            walk.temperature = self.unit * heat * factor
            self._run(sweeps / len(_TUNING.strict_temperatures))

    def result(self) -> Clustering:
        part = self.part
        if self.walk.best_cost < math.inf:
            part.labels[:-1] = self.walk.best_labels
        recount(part)
        cost = math.inf if part.broken else part.cost
        self.budget.spend(part.work)
        return Clustering(part.labels[:-1], part.centers, cost, prices=self.prices)

    def _shortlist(self) -> None:
        for piece in self.pieces:
            if not self.clock.expired():
                shortlist(self.part, self.borders, *piece)

    def _run(self, sweeps: float) -> None:
        surveys = max(1, round(sweeps / _TUNING.sweeps_per_survey))
        # The clock never runs backwards, so a shortlist that it cut short is never read.
        while surveys > 0 and not self.clock.expired():
            count = min(surveys, self.surveys_per_pause)
            run(self.part, self.borders, self.walk, count, _TUNING.sweeps_per_survey)
            surveys -= self.surveys_per_pause
