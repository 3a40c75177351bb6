"""Algorithm 1."""

import numpy as np

from . import stand_ins as start
from .assignment.exact import partition
from .demands import assignment
from .guarantee import Guarantee
from .hmetric.problem import HProblem
from .hmetric.protocol import HSubroutine, place_centers
from .km.protocol import KMSubroutine, represent
from .model.instance import Instance
from .model.solution import Solution
from .refine.protocol import Clustering, Refinement, improve


def run(
    instance: Instance,
    km: KMSubroutine,
    h: HSubroutine,
    refine: Refinement,
    rng: np.random.Generator,
    recenter: bool = True,
) -> Solution:
    """Steps 3 to 12, and then the refinement. Creating the instance was steps 1 and 2.

    With demands or weights the steps are heuristics, and prove nothing.
    """
    points, k, clock = instance.vectors, instance.n_clusters, instance.clock
    with clock.stage("km"), clock.share(0.4):  # Step 3
        if instance.plain:
            S = represent(km, instance, rng)
            S = S.recentered(points) if recenter else S
        else:
            S = start.representing_set(km, instance, rng, recenter)
    with clock.stage("h"), clock.share(0.6):  # Steps 4 to 10
        if instance.plain:
            problem = HProblem.of(instance, S)
            C = place_centers(h, problem, rng)
            cost_h = S.cost + problem.transport_cost(C.indices)
        else:
            C, cost_h = start.placement(h, instance, S, rng)
    with clock.stage("partition"):  # Step 11
        centers = S.sites[C.indices]
        if instance.plain:
            assigned = partition(instance, centers)
        else:
            assigned = assignment.first_partition(instance, centers, rng)
    with clock.stage("update"):  # Step 12
        updated = Clustering.from_labels(
            points, assigned.labels, k, prices=assigned.prices, sample_weight=instance.sample_weight
        )
        clock.found(updated.cost)
    with clock.stage("refine"):
        best = improve(refine, instance, updated, rng)

    return Solution(
        labels=best.labels,
        centers=best.centers,
        cost=best.cost,
        guarantee=Guarantee(S.factor, C.factor, recenter),
        costs={
            "km": S.cost,
            "h": cost_h,
            "partition": assigned.cost,
            "update": updated.cost,
            "refine": best.cost,
        },
        timings={**clock.wall, "total": sum(clock.wall.values())},
        cpu_timings={**clock.cpu, "total": sum(clock.cpu.values())},
        representing_set=S,
        placement=C.indices,
        n_iter=best.n_iter,
        history=clock.history(best.cost),
        loads=instance.loads_of(best.labels),
    )
