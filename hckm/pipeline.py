"""Algorithm 1."""

from dataclasses import replace
from math import inf

from numpy.random import Generator
from numpy.typing import ArrayLike

from .assignment.first import first_assignment
from .assignment.protocol import Assignment
from .checks import name_of
from .guarantee import NO_FACTOR, Guarantee
from .hmetric.protocol import HSubroutine, place_centers
from .km.protocol import KMSubroutine, represent
from .model.instance import Instance
from .model.solution import Solution
from .refine.protocol import Refinement, improve
from .rules import within_rules
from .starts import assigned_from
from .support import claims
from .typing import FloatArray
from .views import view_of

_STAND_IN_WORK = 1e5  # for each site. Nothing rests on the cost of a stand-in.


def run(
    instance: Instance,
    km: KMSubroutine,
    h: HSubroutine,
    refine: Refinement,
    rng: Generator,
    recenter: bool = True,
) -> Solution:
    """Steps 3 to 12, and then the refinement. Creating the instance was steps 1 and 2."""
    view, clock = view_of(instance), instance.clock
    with clock.stage("km", name_of(km)), clock.share(0.4):  # Step 3
        S = view.adopted(represent(km, view.km_problem(rng), rng))
        S = S if claims(km, instance) else replace(S, factor=NO_FACTOR)
        S = S.recentered(instance.points, instance.sample_weight, power=instance.power) if recenter else S
    with clock.stage("h", name_of(h)), clock.share(0.6):  # Steps 4 to 10
        problem, unit = view.h_problem(S)
        C = place_centers(h, problem, rng)
        cost_h = S.cost + unit * problem.cost_in_time(C.indices, inf if instance.analysed else _STAND_IN_WORK)
        if cost_h == inf:
            clock.note("its cost is that of step 11's labels, since its own flow was cut short")
    with clock.stage("partition"):  # Step 11
        assigned = first_assignment(instance, S.sites[C.indices], rng)
        if cost_h == inf:
            at_sites = replace(view.objective, points=S.sites[S.regions])
            cost_h = S.cost + at_sites.cost(assigned.labels, S.sites[C.indices])
        assigned, centers = within_rules(instance, assigned, S.sites[C.indices], rng)
    solution = _finished(instance, assigned, centers, refine, rng, {"km": S.cost, "h": cost_h})
    lambda2 = NO_FACTOR if assigned.excess or not claims(h, instance) else view.proved(C.factor)
    guarantee = Guarantee(S.factor, lambda2, recenter, instance.power)
    return replace(solution, guarantee=guarantee, representing_set=S, placement=C.indices)


def resume(instance: Instance, start: Solution | ArrayLike, refine: Refinement, rng: Generator) -> Solution:
    """The same from step 11 on, with a caller's start in place of the two subroutines."""
    with instance.clock.stage("partition"):
        assigned, centers = within_rules(instance, *assigned_from(start, instance, rng), rng)
    return _finished(instance, assigned, centers, refine, rng, {})


def _finished(
    instance: Instance,
    assigned: Assignment,
    centers: FloatArray,
    refine: Refinement,
    rng: Generator,
    costs: dict[str, float],
) -> Solution:
    """Step 12 and the refinement, after stages that had these ``costs``. It claims no guarantee."""
    clock, metric = instance.clock, instance.metric
    words = "best facilities" if metric.places else "best centres" if metric.general else "centroids"
    with clock.stage("update", words):  # Step 12
        updated = instance.clustering(assigned.labels, prices=assigned.prices, near=centers)
        clock.found(updated.cost)
    with clock.stage("refine", name_of(refine)):
        best = improve(refine, instance, updated, rng)
    facilities = None
    if metric.places is not None:
        best, facilities = instance.at_facilities(best)
    costs = costs | {"partition": assigned.cost, "update": updated.cost, "refine": best.cost}
    return Solution(
        labels=best.labels,
        centers=best.centers,
        cost=best.cost,
        guarantee=Guarantee(NO_FACTOR, NO_FACTOR, False, instance.power),
        costs=costs,
        timings={**clock.wall, "total": sum(clock.wall.values())},
        cpu_timings={**clock.cpu, "total": sum(clock.cpu.values())},
        representing_set=None,
        placement=None,
        n_iter=best.n_iter,
        history=clock.history(best.cost),
        loads=instance.loads_of(best.labels),
        plan={stage: "; ".join(clock.ran[stage]) for stage in costs},
        facilities=facilities,
    )
