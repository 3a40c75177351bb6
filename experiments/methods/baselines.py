"""The methods that Algorithm 1 is compared with. Only ``KMeansPPRefine`` heeds ``time_limit``."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from time import perf_counter
from typing import Any, ClassVar

import numpy as np

from hckm import Instance, Solution, assign, solve
from hckm.checks import whole_number
from hckm.km import KMeansPP, RepresentingSet, d2_sample
from hckm.refine import Clustering, Lloyd, lloyd_from

from ..instances.dataset import Problem
from .protocol import Answer, Unavailable


@dataclass(frozen=True)
class KMeansPPLloyd:
    """k centres by k-means++, then capacitated Lloyd. The gap to Algorithm 1 is what its subroutines add."""

    n_init: int = 1
    max_iter: int = 300

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> Clustering:
        if problem.facility_capacity is not None or (
            problem.metric == "precomputed" and np.isinf(problem.points).any()
        ):
            raise Unavailable(
                "Lloyd's steps alone may break the capacity of a facility, or use a forbidden pair."
            )
        instance, rng = problem.to_instance(), np.random.default_rng(seed)
        starts = range(whole_number(self.n_init, "n_init", 1))
        return min((self._descend(instance, rng) for _ in starts), key=lambda found: found.cost)

    def _descend(self, instance: Instance, rng: np.random.Generator) -> Clustering:
        # Rows repeat where there are fewer distinct points than clusters.
        rows = np.resize(
            d2_sample(instance.points, instance.n_clusters, rng, power=instance.power), instance.n_clusters
        )
        return lloyd_from(instance, instance.points[rows], rng, Lloyd(max_iter=self.max_iter))


@dataclass(frozen=True)
class KMeansPPRefine:
    """The control with neither subroutine: k centres by k-means++, steps 11 and 12, and any refinement."""

    refine: Any = "auto"

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> Solution:
        began, instance, rng = perf_counter(), problem.to_instance(), np.random.default_rng(seed)
        # Sites repeat where there are fewer distinct points than clusters.
        start: Any = np.resize(KMeansPP(1)(instance, rng).sites, (problem.k, instance.n_features))
        if problem.metric == "precomputed":  # A table has no coordinates to start from.
            start = RepresentingSet.from_sites(instance.points, start).regions
        if time_limit is not None:
            time_limit = max(time_limit - (perf_counter() - began), 1e-6)
        return solve(
            **problem.arguments, start=start, refine=self.refine, random_state=rng, time_limit=time_limit
        )


@dataclass(frozen=True)
class SklearnKMeans:
    """scikit-learn's KMeans, which knows no size limits."""

    ignores_capacity: ClassVar[bool] = True

    n_init: int = 1
    max_iter: int = 300

    def __post_init__(self) -> None:
        import_module("sklearn.cluster")

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> Answer:
        from sklearn.cluster import KMeans

        _require_squares(problem, "KMeans")
        model = KMeans(problem.k, n_init=self.n_init, max_iter=self.max_iter, random_state=seed)
        model.fit(problem.points, sample_weight=problem.sample_weight)
        return Answer(model.labels_, model.n_iter_)


@dataclass(frozen=True)
class KMeansConstrained:
    """The package k-means-constrained: Lloyd with a minimum-cost flow in each step."""

    n_init: int = 10
    max_iter: int = 300

    def __post_init__(self) -> None:
        if find_spec("k_means_constrained") is None:
            raise Unavailable(
                "k-means-constrained is not installed. Install hckm with the extra [baselines]."
            )
        import_module("k_means_constrained")

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> Answer:
        import k_means_constrained

        _require_squares(problem, "k-means-constrained")
        if problem.demands is not None or problem.sample_weight is not None:
            raise Unavailable("k-means-constrained takes neither demands nor sample weights.")
        if isinstance(problem.size_min, list) or isinstance(problem.size_max, list):
            raise Unavailable("k-means-constrained takes one size_min and one size_max for all clusters.")
        model = k_means_constrained.KMeansConstrained(
            problem.k,
            # The problem has no empty clusters, and this package would allow them.
            size_min=max(problem.size_min, 1),
            size_max=min(problem.size_max, len(problem.points)),
            n_init=self.n_init,
            max_iter=self.max_iter,
            random_state=seed,
        )
        model.fit(problem.points.copy())
        return Answer(model.labels_, model.n_iter_)


@dataclass(frozen=True)
class FaissBalanced:
    """Faiss's balanced k-means. Its sizes are only near equal, so ``assign`` then fits them to the limits."""

    nepochs: int = 25

    def __post_init__(self) -> None:
        whole_number(self.nepochs, "nepochs", 1)
        try:
            import_module("faiss.contrib.e_means")
        except ImportError as error:
            raise Unavailable(
                "faiss-cpu 1.16.1 or later is not installed. Install hckm with the extra [faiss]."
            ) from error

    def __call__(self, problem: Problem, seed: int, time_limit: float | None) -> Answer:
        from faiss.contrib.e_means import NumpyEmeansBalanced

        _require_squares(problem, "Faiss")
        instance = problem.to_instance()
        if not instance.plain:
            raise Unavailable("Faiss takes neither demands nor weights.")
        model = NumpyEmeansBalanced(instance.n_features, problem.k, nepochs=self.nepochs, seed=seed)
        centers, _ = model.train(problem.points.astype(np.float32))
        found = assign(problem.points, centers, instance.size_max, size_min=instance.size_min)
        return Answer(found.labels, self.nepochs)


def _require_squares(problem: Problem, name: str) -> None:
    if getattr(problem, "measure", None):
        raise Unavailable(f"{name} knows only squared distances to free centres.")
