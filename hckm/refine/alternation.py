"""Lloyd's steps over any engine of the assignment. ``descent/`` has the same in compiled code."""

from collections.abc import Iterator

from ..assignment.protocol import Assigner
from ..clock import Clock, OutOfTime
from ..model.clustering import Clustering
from ..model.objective import Objective

_ROUNDING = 1e-12


def lloyd_steps(
    assign: Assigner,
    objective: Objective,
    start: Clustering,
    clock: Clock,
    max_iter: int,
    tol: float,
    *,
    by_centers: bool = False,
) -> Iterator[Clustering]:
    """Assign to the centres and move them, in turn, and yield each result that is no worse than the last.

    It ends once a step gains at most ``tol`` of the cost, or with ``by_centers``, once moving the centres
    does. Give ``start`` an infinite cost if its first step is wanted in any case.
    """
    present = start
    for _ in range(max_iter):
        try:
            if clock.expired() or (assigned := assign(present.centers, present.prices)) is None:
                return
        except OutOfTime:
            return
        centers = objective.best_centers(assigned.labels, len(start.centers), present.centers, rough=True)
        before, cost = present.cost, objective.cost(assigned.labels, centers)
        if cost > (1 + _ROUNDING) * before:
            return
        yield (present := Clustering(assigned.labels, centers, cost, present.n_iter + 1, assigned.prices))
        if cost >= before or cost >= (1 - tol) * (assigned.cost if by_centers else before):
            return
