"""What the KM and H subroutines get to see. Demands, weights and facilities need stand-ins."""

from dataclasses import dataclass, replace

import numpy as np

from .geometry.distances import frozen
from .geometry.metric.metric import Metric
from .guarantee import NO_FACTOR, Factor
from .hmetric.problem import HProblem
from .km.protocol import RepresentingSet
from .model.instance import Instance
from .model.limits import Limits
from .model.objective import Objective
from .plan import Plan

_UNITS_PER_POINT, _MOST_UNITS = 64, 2**30


@dataclass(frozen=True)
class View:
    """The instance itself."""

    instance: Instance

    def km_problem(self, rng: np.random.Generator) -> Instance:
        return self.instance

    @property
    def objective(self) -> Objective:
        """That of the instance, if centres were free."""
        return Objective(self.instance.points, self.instance.sample_weight, Metric(self.instance.power))

    def adopted(self, S: RepresentingSet) -> RepresentingSet:
        """The sites that were found for :meth:`km_problem`, as a representing set of the instance."""
        return S if self.instance.power == 2 else replace(S, cost=self.objective.cost(S.regions, S.sites))

    def h_problem(self, S: RepresentingSet) -> tuple[HProblem, float]:
        """The problem, and what a unit of its cost is worth."""
        return HProblem.of(self.instance, S), 1.0

    def proved(self, factor: Factor) -> Factor:
        return factor


class StandIns(View):
    """Problems without demands, weights or facilities. What a subroutine proves of them is dropped."""

    def km_problem(self, rng: np.random.Generator) -> Instance:
        """n points, in which each point recurs by its share of the demands and of the weights."""
        instance, n = self.instance, self.instance.n_points
        amounts, limits = (instance.demands, instance.sample_weight), instance.limits
        free = Instance(
            instance.points, limits.lower, limits.upper, instance.clock, _metric=Metric(instance.power)
        )
        if instance.metric.places is not None:
            made_up = ", in coordinates made up from the table" * (instance.metric.table is not None)
            instance.clock.note("on a stand-in with free centres" + made_up)
        if all(amount is None for amount in amounts):
            return free
        instance.clock.note("on a stand-in that repeats points by their demands and weights")
        shares = sum(v / v.sum() for v in amounts if v is not None and v.any())
        totals = np.cumsum(shares + np.full(n, (instance.sample_weight is None) / n))
        rows = totals.searchsorted((np.arange(n) + rng.random()) * totals[-1] / n).clip(max=n - 1)
        return replace(free, points=frozen(instance.points[rows]))

    def adopted(self, S: RepresentingSet) -> RepresentingSet:
        S = RepresentingSet.from_sites(self.instance.points, S.sites)
        return replace(S, cost=self.objective.cost(S.regions, S.sites))

    def h_problem(self, S: RepresentingSet) -> tuple[HProblem, float]:
        """Its cost is as if the weight of the points were spread like their demands."""
        instance, units = self.instance, np.zeros(len(S.sites), np.int64)
        instance.clock.note("on a stand-in whose weights are the regions' loads")
        np.add.at(units, S.regions, instance.loads.units)
        limits = instance.loads.limits
        if (capacities := instance.metric.capacities) is not None:  # Any centre might get a typical one.
            typical = np.sort(capacities)[-((len(capacities) + instance.n_clusters) // 4) - 1]
            limits = Limits(limits.lower, limits.upper.clip(max=np.maximum(limits.lower, typical)))
        loads = replace(instance.loads, units=units, limits=limits).coarse(
            min(_UNITS_PER_POINT * instance.n_points, _MOST_UNITS)
        )
        weight = instance.n_points if instance.sample_weight is None else instance.sample_weight.sum()
        unit, limits = float(weight / loads.units.sum()), loads.limits
        return HProblem(
            S.sites,
            loads.units,
            limits.lower,
            limits.upper.clip(1),
            S.cost / unit,
            instance.clock,
            instance.power,
        ), unit

    def proved(self, factor: Factor) -> Factor:
        return NO_FACTOR


def view_of(instance: Instance) -> View:
    return {"instance": View, "stand-ins": StandIns}[Plan.of(instance).view](instance)
