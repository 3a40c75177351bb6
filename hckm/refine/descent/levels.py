"""Large instances converge on samples first, and finish with a few exact steps on all the points."""

import numpy as np

from ...assignment.dense.solver import Solver
from ...assignment.samples import nested_samples, sample, stratified
from ...model.instance import Instance
from ...plan import least_sample
from ..protocol import Clustering
from .solver import Descent, LloydSolver

# Without a given tolerance, a small instance runs to a fixed point. Others stop at the fine gain where a pass
# over the points is cheap, in multiply-adds, and else at the coarse one.
MOST_SMALL_POINTS, _CHEAP_PASS, _FINE, _COARSE = 3000, 2e8, 4e-5, 1e-4


class SampleLevels:
    """Nested samples, each a *level*. The top one is the whole instance. A small instance has no other."""

    def __init__(
        self,
        instance: Instance,
        rng: np.random.Generator | None,
        max_steps: int,
        tolerance: float | None,
        *,
        exchanges: bool,
    ) -> None:
        self.instance, self.max_steps = instance, max_steps
        self._tolerance, self._exchanges = (
            tolerance,
            exchanges and instance.masses is None and not instance.metric.general,
        )
        self._rows = [] if rng is None else nested_samples(instance.n_points, least_sample(instance), rng)
        self.top = len(self._rows)
        instance.clock.note("dense flow, on samples first" if self.top else "dense flow")

    def stratify(self, start: Clustering) -> None:
        """Make the smallest sample fit for comparing local optima."""
        if self.top:
            data = self.instance.rows
            pool = self._rows[1] if self.top > 1 else np.arange(self.instance.n_points)
            self._rows[0] = stratified(data.points, data.loads, pool, start)

    def solver_at(self, level: int) -> LloydSolver:
        data, limits = self.instance.merged, self.instance.limits
        if level == self.top:
            return LloydSolver(Solver(data, limits), self.instance.clock, exchanges=self._exchanges)
        solver = Solver(*sample(data, limits, self._rows[level], allow_empty=False))
        return LloydSolver(solver, self.instance.clock, exchanges=False)

    def tolerance(self, lloyd: LloydSolver) -> float:
        if self._tolerance is not None:
            return self._tolerance
        if self.instance.n_points <= MOST_SMALL_POINTS:
            return 0.0
        # At a lower power, a centre that is as far off loses a smaller share of the cost.
        flatness = min(self.instance.power / 2, 1.0) ** 2
        return flatness * (_FINE if lloyd.solver.pass_work < _CHEAP_PASS else _COARSE)

    def note(self, level: int, descent: Descent) -> None:
        """Only a descent on all the points belongs in the solution's history."""
        if level == self.top and descent.labels is not None:
            self.instance.clock.found(descent.cost)

    def descend_from(self, descent: Descent, first: int) -> Descent:
        """Descend on each level from ``first`` up. Each sample leaves most of the time to those above."""
        clock = self.instance.clock
        for level in range(first, self.top + 1):
            clock.report((level + 1) / (self.top + 2))
            with clock.share(1.0 if level == self.top else 0.3):
                lloyd = self.solver_at(level)
                descent = lloyd.descend(descent, self.max_steps, self.tolerance(lloyd))
            self.note(level, descent)
        return descent

    def best_of(self, start: Clustering, descent: Descent) -> Clustering:
        """The better of ``start`` and a descent on the top level."""
        if descent.cost > start.cost and self.top > 0 and not self.instance.clock.expired():
            # A sample can miss what matters, such as a lone outlier.
            descent = self.descend_from(resume(start), self.top)
        if descent.labels is None:
            return start
        result = self.instance.clustering(descent.labels, descent.steps, descent.prices, descent.centers)
        return result if result.cost <= start.cost else start


def resume(start: Clustering) -> Descent:
    prices = np.zeros(len(start.centers)) if start.prices is None else start.prices
    return Descent(start.centers, prices, steps=start.n_iter)
