"""The solver as a scikit-learn estimator."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.utils import Tags, check_random_state, gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from . import hmetric, km, refine
from .assigning import assign
from .assignment.protocol import Assignment
from .batch_limits import BatchLimits, inward
from .checks import (
    distance_table,
    generator,
    is_word,
    name_of,
    option,
    point_array,
    point_values,
    refuse_masked,
    require_memory,
    size_vector,
    whole_number,
)
from .clock import Clock
from .machine import core_count, thread_limit
from .model.instance import Instance
from .model.solution import Solution
from .refine import Auto, Clustering, Lloyd, Search
from .refine.lloyd import given_centers
from .refine.search import SEARCHES
from .solving import solve
from .typing import FloatArray, SizeLimit

_BUILTINS: dict[str, Any] = {"km": km.BUILTINS, "h": hmetric.BUILTINS, "refine": refine.BUILTINS}
_RANDOM_STARTS = 10
_ROUNDING = 1e-12  # a relative difference that rounding alone explains


@dataclass(repr=False, eq=False)  # An old pickle finds a parameter that it lacks among the class's defaults.
class CapacitatedKMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """k-means with hard limits on the size of each cluster.

    The parameters up to ``n_jobs`` are those of ``k_means_constrained.KMeansConstrained``, in its order.

    Args:
        n_clusters: The number of clusters, or ``"fewest"`` or ``"cheapest"`` as in :func:`hckm.solve`. None
            is left empty.
        size_min: The fewest samples of a cluster: one number, one per cluster, or None. A fraction is
            rounded up.
        size_max: The most, likewise. A fraction is rounded down.
        init: ``"k-means++"`` runs :func:`hckm.solve`. ``"random"``, an array of shape (n_clusters,
            n_features) or a callable ``init(X, n_clusters, random_state)`` gives centres for ``refine``
            to start from, and then ``km``, ``h`` and ``certify`` play no part.
        n_init: The number of runs, of which the cheapest is kept. ``"auto"`` is 10 for ``"random"`` or a
            callable, and else 1. An array is always run once.
        max_iter: The most Lloyd steps of one descent.
        tol: A descent stops once moving the centres gains at most this share of the cost. None chooses by
            the size of the data.
        verbose: Whether to print the cost of each run.
        random_state: A seed, a NumPy generator, or None for NumPy's global state.
        copy_x: Has no effect, since X is never changed.
        n_jobs: The number of threads, where -1 is one for each core that the process may use. None follows
            ``OMP_NUM_THREADS``, or else uses them all. The result does not depend on it.
        km, h, refine, certify, power, facilities, facility_capacity: As in :func:`hckm.solve`.
        metric: With ``"precomputed"``, every X is a table of distances from its samples to the same
            facilities. With ``facilities="points"`` those are the samples of the fit.
        time_limit: Seconds for all the runs together. The first feasible solution is always finished, and
            so is the closing assignment that makes ``labels_`` agree with :meth:`predict`.

    Attributes:
        n_clusters_: The number of clusters, which was found if ``n_clusters`` is a word.
        cluster_centers_: Shape (n_clusters, n_features), and float32 if X is. They are the centroids of
            ``labels_`` if the descent reached a fixed point, and else of the labels one step before. With
            ``metric="precomputed"`` they have no columns.
        facilities_: The index of each cluster's facility, or None where centres are free.
        labels_: The cluster of each sample, shape (n_samples,), which is what :meth:`predict` gives for X
            and its weights, unless there are demands or ``facilities="points"``.
        inertia_: The sum of the distances from the samples to the centres of their clusters, each to the
            power.
        n_iter_: The number of Lloyd steps behind the result, and at least 1.
        guarantee_: What is proved about ``inertia_`` over the optimum. A ratio needs an ``h`` that proves
            one, such as ``"milp"``.
        n_features_in_: The number of columns of X.
        feature_names_in_: Their names, if X is a data frame whose column names are all strings.

    >>> model = CapacitatedKMeans(2, size_max=3, random_state=0).fit([[0], [1], [2], [3], [20], [21]])
    >>> np.bincount(model.labels_).tolist(), round(model.inertia_, 2)
    ([3, 3], 206.67)
    """

    n_clusters: int | Literal["fewest", "cheapest"] = 8
    size_min: SizeLimit | None = None
    size_max: SizeLimit | None = None
    init: Any = "k-means++"
    n_init: int | Literal["auto"] = "auto"
    max_iter: int = 300
    tol: float | None = None
    verbose: int = 0
    random_state: Any = None
    copy_x: bool = True
    n_jobs: int | None = None
    _: KW_ONLY
    km: Any = "kmeanspp"
    h: Any = "greedy"
    refine: Any = "auto"
    certify: bool = False
    time_limit: float | None = None
    power: float = 2
    facilities: Any = None
    metric: str = "euclidean"
    facility_capacity: Any = None

    def fit(
        self,
        X: ArrayLike,
        y: Any = None,
        sample_weight: ArrayLike | None = None,
        *,
        demands: ArrayLike | None = None,
    ) -> Self:
        """Cluster X, of shape (n_samples, n_features). ``y`` is ignored.

        Args:
            sample_weight: What multiplies each sample's cost. The limits ignore it.
            demands: What each sample counts against the limits, which are then not rounded.
        """
        points, dtype = self._points(X, reset=True)
        amounts = _amounts(len(points), sample_weight=sample_weight, demands=demands)
        lloyd, n_runs, clock = Lloyd(self.max_iter, self.tol), self._run_count(), Clock(self.time_limit)
        rng = generator(check_random_state(None) if self.random_state is None else self.random_state)
        with thread_limit(self._thread_count()):
            found = self._run(points, amounts, lloyd, rng, clock, n_runs)
            guarantees = [found.guarantee]
            while len(guarantees) < n_runs and not clock.expired():
                run = self._run(points, amounts, lloyd, rng, clock, n_runs - len(guarantees))
                found = run if run.cost < found.cost else found
                guarantees.append(run.guarantee)
            best, self.facilities_ = (
                Clustering(found.labels, found.centers, found.cost, found.n_iter),
                found.facilities,
            )
            if demands is None and not is_word(self.facilities, "points"):
                best = self._as_predicted(points, amounts.get("sample_weight"), best, dtype)
        self._counts_demands = demands is not None
        self.cluster_centers_ = best.centers.astype(dtype, copy=False)
        self.labels_ = best.labels.astype(np.int32)
        self.inertia_, self.n_iter_ = best.cost, max(best.n_iter, 1)
        # A bound on any run also holds for the cheapest. Choosing among bounds on averages would bias them.
        certain = [g for g in guarantees if g.lambda1.certain and g.lambda2.certain]
        self.guarantee_ = min(certain, key=lambda guarantee: guarantee.sharper, default=guarantees[0])
        return self

    def predict(
        self,
        X: ArrayLike,
        size_min: SizeLimit | None = "init",
        size_max: SizeLimit | None = "init",
        *,
        sample_weight: ArrayLike | None = None,
        demands: ArrayLike | None = None,
    ) -> NDArray[np.int32]:
        """Assign X, as one batch, to the fitted centres at the least cost that the limits allow.

        So a sample's label can depend on the other samples. The fitted samples do not count to the sizes.

        Args:
            size_min: ``"init"`` is the estimator's own, if the batch is large enough to meet it.
            size_max: ``"init"`` is the estimator's own. None lifts a limit.
            sample_weight: Where not all samples can have their nearest centre, heavier ones come first.
            demands: Needed after a fit with demands, unless both limits are given or lifted. The assignment
                is then a good one within the limits, and need not repeat ``labels_``.
        """
        found = self._assign(X, sample_weight, demands, lambda batch: batch.given(size_min, size_max))
        return found.labels.astype(np.int32)

    def transform(self, X: ArrayLike) -> NDArray[np.floating]:
        """The distance from each sample to each centre, shape (n_samples, n_clusters). It has no power."""
        points, dtype = self._points(X, reset=False)
        if self._on_table():
            return points[:, self.facilities_].astype(dtype)
        centers = self._centers()
        n, k = len(points), len(centers)
        if centers.shape[1] != points.shape[1]:
            raise ValueError(
                f"X has {points.shape[1]} features, but cluster_centers_ has {centers.shape[1]}."
            )
        require_memory(dtype.itemsize * n * k, f"The table of distances from {n:,} rows to {k:,} centres")
        distances = np.empty((n, k), dtype)
        for rows in gen_batches(n, max(1, 2**20 // k)):
            distances[rows] = cdist(points[rows], centers)
        return distances

    def score(
        self,
        X: ArrayLike,
        y: Any = None,
        sample_weight: ArrayLike | None = None,
        *,
        demands: ArrayLike | None = None,
    ) -> float:
        """Minus the cost of :meth:`predict`. ``size_max`` grows in proportion for too large a batch."""
        return -self._assign(X, sample_weight, demands, BatchLimits.stretched).cost

    def set_params(self, **params: Any) -> Self:
        """A key such as ``km__oversampling`` sets an argument of that subroutine, also of a named one."""
        nested = {key: value for key, value in params.items() if key.startswith(("km__", "h__", "refine__"))}
        super().set_params(**{key: value for key, value in params.items() if key not in nested})
        for key, value in nested.items():
            name, _, argument = key.partition("__")
            part = option(getattr(self, name), name, _BUILTINS[name])
            setattr(self, name, _with_argument(part, argument, value))
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "cluster_centers_")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = not self._on_table()
        tags.input_tags.positive_only = self._on_table()
        tags.input_tags.pairwise = self._on_table() and is_word(self.facilities, "points")
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    @property
    def n_clusters_(self) -> int:
        return len(self.cluster_centers_)

    @property
    def _n_features_out(self) -> int:
        return self.n_clusters_

    def _on_table(self) -> bool:
        return is_word(self.metric, "precomputed")

    def _centers(self) -> FloatArray:
        """The attribute may have been set by hand."""
        return point_array(self.cluster_centers_, "cluster_centers_")

    def _points(self, X: Any, *, reset: bool) -> tuple[FloatArray, np.dtype]:
        """X as the solver takes it, and the type of float that results should have."""
        if not reset:
            check_is_fitted(self)
        if sparse.issparse(X) and not self._on_table():
            require_memory(
                8 * math.prod(X.shape),
                f"The solver works on dense arrays, and a dense copy of the sparse X, of shape {X.shape},",
                "Reduce its dimension first, for example with sklearn.decomposition.TruncatedSVD.",
            )
        elif isinstance(X, np.ndarray):
            refuse_masked(X, "X")
            X = np.asarray(X)  # scikit-learn refuses an np.matrix.
        elif hasattr(X, "columns") and hasattr(X, "set_axis") and not _are_feature_names(X.columns):
            X = X.set_axis(range(X.shape[1]), axis=1)
        # point_array looks for NaN and infinity, since it names the row.
        floats = [np.float64, np.float32]
        X = validate_data(self, X, reset=reset, accept_sparse="csr", ensure_all_finite=False, dtype=floats)
        if self._on_table():
            return distance_table(X, "X"), X.dtype
        return point_array(X.toarray() if sparse.issparse(X) else X, "X", keep_float32=True), X.dtype

    def _fit_limits(self) -> tuple[SizeLimit | None, SizeLimit | None]:
        return inward(self.size_min, "size_min"), inward(self.size_max, "size_max")

    def _as_predicted(
        self, points: FloatArray, weights: FloatArray | None, run: Clustering, dtype: np.dtype
    ) -> Clustering:
        """End with the assignment that :meth:`predict` makes, since a descent ends by moving the centres."""
        k, (lower, upper) = len(run.centers), self._fit_limits()
        while True:
            centers = run.centers.astype(dtype)
            found = self._to_centers(points, centers, lower, upper, sample_weight=weights)
            if dtype == np.float64 and np.array_equal(found.labels, run.labels):
                return run
            if np.bincount(found.labels, minlength=k).all():
                return Clustering(found.labels, centers, found.cost, run.n_iter)
            # predict may leave a cluster empty, and fit may not. At a fixed point only a tie can cause that.
            at_least_one = size_vector(0 if lower is None else lower, "size_min", k, 0).clip(1)
            found = self._to_centers(points, centers, at_least_one, upper, sample_weight=weights)
            if self.facilities_ is not None:
                return Clustering(found.labels, centers, found.cost, run.n_iter)
            free = Instance.create(points, k, None, sample_weight=weights, power=self.power)
            step = free.clustering(found.labels, run.n_iter + 1)
            if step.cost >= (1 - _ROUNDING) * run.cost:
                return Clustering(found.labels, centers, found.cost, run.n_iter)
            run = step

    def _run_count(self) -> int:
        if isinstance(self.init, str) and self.init not in ("k-means++", "random"):
            raise ValueError(
                f"init must be 'k-means++', 'random', an array or a callable, got {self.init!r}."
            )
        drawn = is_word(self.init, "random") or callable(self.init)
        if is_word(self.n_init, "auto"):
            return _RANDOM_STARTS if drawn else 1
        count = whole_number(self.n_init, "n_init", 1)
        return count if drawn or isinstance(self.init, str) else 1

    def _thread_count(self) -> int | None:
        if self.n_jobs is None:
            return None
        if whole_number(self.n_jobs, "n_jobs", -(2**31)) == 0:
            raise ValueError("n_jobs must be a number of threads, -1 for all cores, or None, got 0.")
        return int(self.n_jobs) if self.n_jobs > 0 else max(1, core_count() + 1 + int(self.n_jobs))

    def _run(
        self,
        points: FloatArray,
        amounts: dict[str, Any],
        lloyd: Lloyd,
        rng: np.random.Generator,
        clock: Clock,
        runs_left: int,
    ) -> Solution:
        seconds = clock.part(1 / runs_left).time_limit
        size_min, size_max = (self.size_min, self.size_max) if "demands" in amounts else self._fit_limits()
        start = None if is_word(self.init, "k-means++") else self._first_centers(points, rng)
        steps = int(start is not None)
        found = solve(
            points,
            self.n_clusters,
            size_max,
            size_min=size_min,
            km=self.km,
            h=self.h,
            refine=_with_steps(self.refine, lloyd, steps),
            random_state=rng,
            time_limit=seconds,
            certify=self.certify,
            start=start,
            **{name: getattr(self, name) for name in ("power", "facilities", "metric", "facility_capacity")},
            **amounts,
        )
        run = replace(found, n_iter=found.n_iter + steps)
        if self.verbose:
            print(f"Run finished with inertia {run.cost:.8g} after {run.n_iter} Lloyd steps.")
        return run

    def _first_centers(self, points: FloatArray, rng: np.random.Generator) -> FloatArray:
        if isinstance(self.n_clusters, str):
            raise ValueError(f"With n_clusters={self.n_clusters!r}, init must be 'k-means++'.")
        given, k = self.init, whole_number(self.n_clusters, "n_clusters", 1)
        if self._on_table():
            raise ValueError(
                "With metric='precomputed' there are no coordinates, so init must be 'k-means++'."
            )
        if is_word(given, "random"):  # With too few points, solve says so.
            given = points[rng.choice(len(points), k, replace=k > len(points))]
        elif callable(given):
            given = given(
                point_array(points, "X"), k, random_state=np.random.RandomState(rng.integers(2**32))
            )
        return given_centers(given.toarray() if sparse.issparse(given) else given, (k, points.shape[1]))

    def _assign(
        self, X: ArrayLike, weights: Any, demands: Any, limits: Callable[[BatchLimits], tuple[Any, Any]]
    ) -> Assignment:
        points, _ = self._points(X, reset=False)
        amounts = _amounts(len(points), sample_weight=weights, demands=demands)
        batch = len(points), amounts.get("demands"), getattr(self, "_counts_demands", False)
        lower, upper = limits(BatchLimits(self.size_min, self.size_max, self._n_features_out, *batch))
        with thread_limit(self._thread_count()):
            return self._to_centers(
                points, None if self._on_table() else self._centers(), lower, upper, **amounts
            )

    def _to_centers(
        self, points: FloatArray, centers: Any, lower: Any, upper: Any, **amounts: Any
    ) -> Assignment:
        """A batch need not hold the centres, so they are only places here, each with its capacity."""
        options, chosen = (
            {"size_min": lower, "power": self.power, **amounts},
            getattr(self, "facilities_", None),
        )
        if self.facility_capacity is not None:
            capacities = np.asarray(self.facility_capacity, float)
            options["facility_capacity"] = capacities[chosen] if capacities.ndim else capacities
        if self._on_table():
            return assign(points[:, chosen], None, upper, metric="precomputed", **options)
        if self.facility_capacity is None:
            return assign(points, centers, upper, **options)
        return assign(points, None, upper, facilities=centers, **options)


def _with_argument(part: Any, key: str, value: Any) -> Any:
    """A changed copy, since the built-in parts are frozen, and others may be shared."""
    if hasattr(part, "set_params"):
        return deepcopy(part).set_params(**{key: value})
    name, _, inner = key.partition("__")
    known = [field.name for field in fields(part) if field.init] if is_dataclass(part) else []
    if name not in known:
        raise ValueError(f"{name_of(part)} has no parameter {name!r}. It has: {', '.join(known) or 'none'}.")
    return replace(part, **{name: _with_argument(getattr(part, name), inner, value) if inner else value})


def _amounts(n: int, **given: ArrayLike | None) -> dict[str, Any]:
    return {name: point_values(values, name, n) for name, values in given.items() if values is not None}


def _are_feature_names(columns: Any) -> bool:
    """scikit-learn refuses names of mixed types and repeated ones. Such columns count by position."""
    return all(type(name) is str for name in columns) and len(set(columns)) == len(columns)


def _with_steps(refine: Any, lloyd: Lloyd, done: int) -> Any:
    """The named refinement, with the estimator's ``max_iter`` and ``tol``. An object keeps its own.

    The assignment to given centres is a step that is already ``done``.
    """
    if is_word(refine, "lloyd"):
        return Lloyd(lloyd.max_iter - done, lloyd.tol) if lloyd.max_iter > done else "none"
    searches: dict[str, Any] = {"auto": Auto, "search": Search, **SEARCHES}
    return searches[refine](lloyd=lloyd) if isinstance(refine, str) and refine in searches else refine
