"""One annealing: cool under soft limits, repair what still breaks them, and finish under hard ones."""

import math
from dataclasses import dataclass

import numpy as np

from ..._compiled.threads import run_each
from ...budget import PAUSE, Budget
from ...clock import Clock
from ...geometry.groups import divided, neighbourhoods
from ...model.clustering import Clustering
from ...typing import FloatArray, IntArray
from .borders import Borders, borders_for, first_choices, renew_choices
from .exchanges import NONE, Partition, partition_of, recount
from .repair import repair
from .roaming.state import Roaming, roaming_for
from .roaming.walk import roam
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
    roaming_reach: float = 8.0  # where centres are no centroids, and so do not shift with an exchange
    least_scale: float = 0.3  # of a cluster, as a share of the mean cost of a point
    blur: float = 1.0  # see borders.renew_choices, in temperatures
    astray: float = 1.5  # A cooling is dropped if it multiplies the breach of the limits by more.
    points_per_block: int = 1500
    most_blocks: int = 8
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
    return n * (54 + 2 * d) * (2 if problem.metric.general else 1)


def anneal(
    problem: Scaled, start: Clustering, cooling: Cooling, rng: np.random.Generator, budget: Budget
) -> Clustering:
    """The best partition within the limits that one annealing meets, or else the last one."""
    annealing = _Annealing(problem, start, rng, budget)
    before = annealing.breach()
    annealing.cool(cooling)
    work = annealing.part.work
    if annealing.breach() > _TUNING.astray * before > 0:  # So it can be in dense spots, or if time ran out.
        annealing = _Annealing(problem, start, rng, budget)
        annealing.part.work += work
    annealing.repair(Budget(budget.clock, cooling.patience * work))
    annealing.finish(_TUNING.strict_share * cooling.sweeps, _TUNING.cold)
    return annealing.result()


def mend(
    problem: Scaled, start: Clustering, rng: np.random.Generator, clock: Clock, budget: Budget
) -> Clustering:
    """Only repair. Once the ``clock`` has run out, any path will do."""
    annealing = _Annealing(problem, start, rng, Budget(clock))
    annealing.repair(budget)
    annealing.finish(_TUNING.sweeps_per_survey, _TUNING.cold)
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


def _scales(part: Partition) -> FloatArray:
    """The cost of a typical point of each cluster. Dense spots get more: only the packing matters there."""
    own, d = part.spent / np.maximum(part.count, 1), part.points.shape[1]
    # A cluster of outliers must not sway the mean.
    ceiling = np.sort(own)[max(0, len(own) - 2 - len(own) // 100)] or own.max()
    mean = (np.minimum(own, ceiling) * part.count).sum() / part.nobody or 1e-6
    around = own[part.choices[:, :4]].mean(axis=1)
    local = (np.bincount(part.labels[:-1], around, len(own)) + own) / (part.count + 1)
    # In many dimensions a point's cost varies less from one cluster to the next.
    scales: FloatArray = np.maximum(local, _TUNING.least_scale * mean) * math.sqrt(2 / max(d, 2))
    return scales


class _Annealing:
    def __init__(self, problem: Scaled, start: Clustering, rng: np.random.Generator, budget: Budget) -> None:
        self.problem, self.rng, self.budget, self.clock = problem, rng, budget, budget.clock
        self.part = part = partition_of(problem, start, int(rng.integers(2**62)))
        part.choices, self.roaming = (
            first_choices(part, problem.metric, self.clock),
            roaming_for(problem, part),
        )
        part.scales, self.prices = _scales(part), part.prices.copy()
        (n, _), k = problem.points.shape, len(problem.limits)
        self.blocks = min(n // _TUNING.points_per_block, k // 8, _TUNING.most_blocks)
        if problem.metric.places is not None and (
            not problem.metric.own or problem.metric.capacities is not None
        ):
            self.blocks = 1  # Blocks would compete for places, and change each other's limits.
        self.borders = borders_for(part) if self.blocks < 2 else None
        self.walk = _walk(part, np.zeros(k), {})
        self.settings: dict[str, float] = {}
        self.grain = max(math.sqrt(np.square(problem.loads, dtype=float).mean()), 1e-9)

    def breach(self) -> int:
        """By how much load the clusters miss their limits, in all."""
        part = self.part
        return int(np.abs(part.load - part.load.clip(part.lower, part.upper)).sum())

    def cool(self, cooling: Cooling) -> None:
        """Stages are left out where the time would not last for all of them."""
        part, settings = self.part, self.settings
        stages = max(4, min(_TUNING.most_stages, cooling.sweeps // (2 * _TUNING.sweeps_per_survey)))
        rise = math.exp(min(_TUNING.fine_growth / cooling.sweeps, 0.2))
        settings |= {"fine_rise": rise, "fine_fall": rise**-_TUNING.fine_decay}
        first_slack = _TUNING.slack[0] * math.sqrt(part.nobody / len(part.upper))
        upper, timer = part.upper, Budget(self.clock)
        load_wasted, share_wasted, wasted_until = _TUNING.waste
        room = (sum(upper.tolist()) - int(part.loads.sum())) / len(upper)
        waste = int(min(load_wasted * self.grain, share_wasted * room))
        for stage in range(stages):
            done = min(1.0, max(stage / (stages - 1), timer.time_used() / 0.7))
            heat = between(cooling.heat, _TUNING.cold, done)
            slack = self.grain * between(first_slack, _TUNING.slack[1], done)
            pace = between(*_TUNING.price_step, done)
            settings |= {"stiffness": heat / slack**2, "least_fine": _TUNING.least_fine * heat / slack}
            settings |= {"price_rise": pace, "price_fall": pace * _TUNING.last_price_fall**done}
            if self.problem.metric.capacities is None:  # Otherwise the limits move with the centres.
                part.upper = np.maximum(upper - waste, part.lower) if done < wasted_until else upper
            if stage % 2 == 0 and stage:
                self._renew(heat)
            self._run(cooling.sweeps / stages, heat, heat)
            if done < 0.7:  # Later, the fines do much of the prices' work.
                self.prices = part.prices.copy()
            if done == 1:
                break
        recount(part)

    def repair(self, budget: Budget) -> None:
        self.part.prices[:] = self.prices
        if self.part.broken:
            repair(self.part, self.grain, budget, self.clock)

    def finish(self, sweeps: float, heat: float) -> None:
        part, walk = self.part, self.walk
        if part.broken:
            return
        recount(part)
        if part.cost < walk.best_cost:
            walk.best_cost, walk.best_labels[:] = part.cost, part.labels[:-1]
        self.settings |= {"strict": 1, "stiffness": 0.0}
        walk.fines[:] = 1.0
        self._renew(heat)
        for factor in _TUNING.strict_temperatures:
            self._run(sweeps / len(_TUNING.strict_temperatures), heat * factor, heat)

    def result(self) -> Clustering:
        part = self.part
        if self.walk.best_cost < (math.inf if part.broken else part.cost):
            part.labels[:-1] = self.walk.best_labels
        recount(part)
        cost = math.inf if part.broken else part.cost
        self.budget.spend(part.work)
        if self.problem.metric.general:
            return self.problem.clustering(part.labels[:-1], self.prices, part.centers)
        return Clustering(part.labels[:-1], part.centers, cost, prices=self.prices)

    def _renew(self, heat: float) -> None:
        k, width = len(self.part.upper), self.part.choices.shape[1]
        if k > width and not self.clock.expired():
            seen, last = np.full(k, NONE), np.zeros(k + 3 * width + 1, np.int64)
            renew_choices(self.part, _TUNING.blur * heat, np.empty(width), seen, last)

    def _run(self, sweeps: float, temperature: float, margin: float) -> None:
        part, settings = self.part, self.settings
        settings |= {"temperature": temperature, "margin": _TUNING.margin * margin}
        if self.borders is not None:
            self.walk.update(settings)
            _sweep(part, self.borders, self.walk, self.roaming, sweeps, self.clock)
        elif not self.clock.expired():
            groups = neighbourhoods(part.centers, 3 * len(part.upper) // (2 * self.blocks), self.rng)
            groups.sort(key=len, reverse=True)
            (rows, place), seeds = (
                divided(part.labels[:-1], groups),
                self.rng.integers(2**62, size=len(groups)),
            )
            blocks = list(zip(rows, groups, seeds.tolist(), strict=True))
            part.work += sum(run_each(lambda block: self._run_block(*block, place, sweeps), blocks, 1e9))
            recount(part)

    def _run_block(
        self, rows: IntArray, clusters: IntArray, seed: int, place: IntArray, sweeps: float
    ) -> int:
        """Blocks share no point, and so run side by side. Returns the work."""
        part, inside = self.part, np.full(len(place), NONE)
        if not len(rows):
            return 0
        region, centers = self.problem.part(rows, clusters, part.centers), part.centers[clusters]
        start = Clustering(place[part.labels[rows]], centers, math.inf, prices=part.prices[clusters])
        block = partition_of(region, start, seed)
        inside[clusters] = place[clusters]
        block.upper, block.scales, block.choices = (
            part.upper[clusters],
            part.scales[clusters],
            inside[part.choices[rows]],
        )
        walk = _walk(block, self.walk.fines[clusters], self.settings)
        walk.best_cost = -math.inf  # Only the whole is worth keeping.
        _sweep(block, borders_for(block), walk, roaming_for(region, block), sweeps, self.clock)
        part.labels[rows], part.prices[clusters] = clusters[block.labels[:-1]], block.prices
        self.walk.fines[clusters] = walk.fines
        if self.roaming is not None:
            part.centers[clusters] = block.centers
        if self.roaming is not None and self.problem.metric.own:
            part.places[clusters] = block.places
            part.homes[rows] = np.where(block.homes[:-1] == NONE, NONE, clusters[block.homes[:-1]])
        return block.work


def _walk(part: Partition, fines: FloatArray, settings: dict[str, float]) -> Walk:
    best = {"best_cost": math.inf if part.broken else part.cost, "best_labels": part.labels[:-1].copy()}
    reach = _TUNING.roaming_reach if part.general else _TUNING.reach
    return Walk(fines=fines, reach=reach, quantiles=EXPONENTIAL_QUANTILES, **best, **settings)


def _sweep(
    part: Partition, borders: Borders, walk: Walk, roaming: Roaming | None, sweeps: float, clock: Clock
) -> None:
    surveys = max(1, round(sweeps / _TUNING.sweeps_per_survey))
    per_pause = 1 + PAUSE // (_TUNING.sweeps_per_survey * 30 * part.points.size)
    for done in range(0, surveys, per_pause):
        if clock.expired():
            return
        counts = min(surveys - done, per_pause), _TUNING.sweeps_per_survey
        if roaming is None:
            run(part, borders, walk, *counts)
        else:
            roam(part, borders, walk, roaming, *counts)
