"""The two refinements that ask the plan for its searches, and give them a small or a large budget."""

from dataclasses import dataclass, field

import numpy as np

from ..checks import whole_number
from ..model.clustering import Clustering
from ..model.instance import Instance
from ..plan import Plan
from ..support import EVERYTHING
from .chains.refinement import Chains
from .lloyd import Lloyd
from .metropolis.refinement import Metropolis
from .minibatch.refinement import MiniBatch
from .relocation.refinement import Relocation
from .searcher import Searcher

SEARCHES: dict[str, type[Searcher]] = {
    "relocation": Relocation,
    "chains": Chains,
    "minibatch": MiniBatch,
    "metropolis": Metropolis,
}


@dataclass(frozen=True)
class Search:
    """The long form of each search that the plan chooses for the instance.

    Attributes:
        trials: How many each makes. With None they use all of ``time_limit``. Without that too, each makes
            50·k trials, or fewer on large instances.
        lloyd: The limits of each descent.
    """

    trials: int | None = None
    lloyd: Lloyd = field(default_factory=Lloyd)
    supports = EVERYTHING
    _reads_float32 = True

    def __post_init__(self) -> None:
        if self.trials is not None:
            object.__setattr__(self, "trials", whole_number(self.trials, "trials", 1))

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        for name, share in Plan.of(instance).long:
            with instance.clock.share(share):
                start = SEARCHES[name](True, self.trials, self.lloyd)(instance, start, rng)
        return start


@dataclass(frozen=True)
class Auto:
    """The short form of each search that the plan chooses for the instance.

    Attributes:
        lloyd: The limits of each descent.
    """

    lloyd: Lloyd = field(default_factory=Lloyd)
    supports = EVERYTHING
    _reads_float32 = True

    def __call__(self, instance: Instance, start: Clustering, rng: np.random.Generator) -> Clustering:
        for name in Plan.of(instance).short:
            start = SEARCHES[name](lloyd=self.lloyd)(instance, start, rng)
        return start
