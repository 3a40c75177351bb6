"""What the four searches have in common."""

from dataclasses import dataclass, field
from math import inf
from typing import ClassVar

import numpy as np

from ..budget import Budget
from ..checks import name_of, whole_number
from ..model.clustering import Clustering
from ..model.instance import Instance
from ..support import Support, as_read_by, require_support
from .lloyd import Lloyd

_LONG_TRIALS_PER_CLUSTER = 50


@dataclass(frozen=True)
class Searcher:
    """A search that ``"auto"`` runs as it is, and ``"search"`` with ``long``."""

    long: bool = False
    trials: int | None = None
    lloyd: Lloyd = field(default_factory=Lloyd)
    supports: ClassVar[Support] = Support(demands=False)

    def __post_init__(self) -> None:
        if not isinstance(self.long, bool | np.bool_):
            raise ValueError(f"long must be True or False, got {self.long!r}.")
        if self.trials is not None:
            object.__setattr__(self, "trials", whole_number(self.trials, "trials", 1))

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        if not instance.counted or instance.metric.general:
            require_support(self, instance)
        if instance.clock.expired() or start.cost == 0:
            instance.clock.note("no search, since " + ("the time was up" if start.cost else "the cost was 0"))
            return start
        instance.clock.note(name_of(self))
        return self._search(as_read_by(self, instance), start, rng)

    def _search(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        raise NotImplementedError

    def _budget(
        self, instance: Instance, short_work: float, long_work: float, short_trials: float = inf
    ) -> Budget:
        """The given trials, or else a short search's counts, or else all the time if that has a limit."""
        clock = instance.clock
        if self.trials is not None:
            return Budget(clock, trials=self.trials)
        if not self.long:
            return Budget(clock, short_work, short_trials)
        if clock.time_limit == inf:
            return Budget(clock, long_work, _LONG_TRIALS_PER_CLUSTER * instance.n_clusters)
        return Budget(clock)
