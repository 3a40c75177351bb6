"""The one call that solves: it checks the arguments, runs Algorithm 1, and may certify the run."""

from copy import deepcopy
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import hmetric, km as kmeans, refine as refinements
from ._compiled.ahead import Expecting
from .checks import generator, option
from .clock import Clock, Progress
from .counting.cheapest import cheapest
from .counting.family import Family
from .model.counts import require_open
from .model.instance import Instance
from .model.solution import Solution
from .needs import for_solving
from .pipeline import resume, run
from .plan import prepared
from .support import require_support
from .typing import SizeLimit


def solve(
    X: ArrayLike,
    n_clusters: int | Literal["fewest", "cheapest"],
    size_max: SizeLimit | None = None,
    *,
    size_min: SizeLimit | None = 0,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    power: float = 2,
    facilities: ArrayLike | str | None = None,
    metric: str = "euclidean",
    facility_capacity: ArrayLike | None = None,
    km: str | kmeans.KMSubroutine = "kmeanspp",
    h: str | hmetric.HSubroutine = "greedy",
    refine: str | refinements.Refinement = "auto",
    random_state: int | np.random.Generator | np.random.RandomState | None = 0,
    time_limit: float | None = None,
    recenter: bool = True,
    certify: bool = False,
    progress: Progress | None = None,
    start: Solution | ArrayLike | None = None,
) -> Solution:
    """Split points into k non-empty clusters within size limits, at a low sum of squared distances.

    Args:
        X: Points, shape (n, d). A flat sequence is n points in one dimension.
        n_clusters: k, or a word that leaves it open. ``"fewest"`` is the least k that meets the limits.
            ``"cheapest"`` searches for the k with the least cost, and needs ``size_min``. The guarantee is
            then ``"none"``, unless the limits allow only one k.
        size_max: The most points of a cluster: one number, one per cluster, or None for no limit.
        size_min: The fewest, likewise.
        demands: What each point counts against the limits, shape (n,). The limits then bound sums of demands,
            and may be fractions. Demands do not enter the cost.
        sample_weight: What multiplies each point's cost, shape (n,). It does not count against the limits.
            With demands, weights or facilities, the guarantee is ``"none"``.
        power: A point costs its distance to this power, which is at least 1.
        facilities: None lets a centre lie anywhere. ``"points"`` makes it a member of its cluster. An array
            of shape (m, d) gives the places to choose from, each for at most one cluster.
        metric: With ``"precomputed"``, X has each point's distance to each facility, shape (n, m), and
            ``inf`` forbids a pair. ``power`` applies to it. With ``facilities="points"`` it is square.
        facility_capacity: The most points or demand that each facility can serve, shape (m,). ``size_max``
            holds too.
        km: ``"kmeanspp"``, ``"hsu"``, ``"local_search"``, or a :class:`hckm.km.KMSubroutine`.
        h: ``"greedy"``, ``"swap"``, ``"enumerate"``, ``"milp"``, or a :class:`hckm.hmetric.HSubroutine`.
        refine: ``"auto"``, ``"none"``, ``"lloyd"``, ``"search"``, one of the searches ``"relocation"``,
            ``"chains"``, ``"minibatch"`` and ``"metropolis"``, or a :class:`hckm.refine.Refinement`.
        random_state: The same input and seed give the same result on any number of threads, unless
            ``time_limit`` cuts the work short.
        time_limit: Seconds. If they run out before the first feasible solution, a rougher one is finished.
            ``"search"`` uses all the time.
        recenter: Move each site to the centroid of its region, which halves the proved ratio.
        certify: Also prove λ₁ and λ₂ for this run, whatever the subroutines. That takes some seconds, or at
            most the half of ``time_limit`` that solving then leaves for it.
        progress: Called with the name of the current stage and the share of it that is done.
        start: A solution, n labels or k centres to refine from, in place of ``km`` and ``h``. Labels outside
            the limits are repaired, and others are never made worse. The guarantee is then ``"none"``.

    Raises:
        InfeasibleInstance: If no clustering meets the limits.
        NoSolutionFound: If no way to fit the demands or to serve every point was found, and none was ruled
            out.
        TooLarge: If the work cannot finish or cannot fit in memory.
        hckm.errors.Unsupported: If a subroutine or the refinement says that it does not take the instance.

    >>> solution = solve([0, 1, 2, 3, 20, 21], n_clusters=2, size_max=3)
    >>> solution.sizes.tolist(), round(solution.cost, 2)
    ([3, 3], 206.67)
    >>> solve([1, 2, 3, 10, 11, 12, 20, 21, 22], "cheapest", 5, size_min=3).sizes.tolist()
    [3, 3, 3]
    """
    km, h = option(km, "km", kmeans.BUILTINS), option(h, "h", hmetric.BUILTINS)
    refine = option(refine, "refine", refinements.BUILTINS)
    rng, clock = generator(random_state), Clock(time_limit, progress)

    options = dict[str, Any](demands=demands, sample_weight=sample_weight, power=power, metric=metric)
    options |= {"facilities": facilities, "facility_capacity": facility_capacity}

    def solved(instance: Instance, last_step: refinements.Refinement, *, is_trial: bool = True) -> Solution:
        for plugin in (km, h, refine):
            require_support(plugin, instance)
        with Expecting(for_solving, instance, km, h, refine):
            return run(instance, km, h, last_step, deepcopy(rng) if is_trial else rng, bool(recenter))

    with clock.stage("feasibility"):  # Steps 1 and 2
        if isinstance(n_clusters, str):
            require_open(n_clusters, size_max, size_min, facility_capacity, start)
            family = Family.of(X, size_max, size_min, **options)
            if n_clusters == "cheapest" and len(family.counts) > 1:
                return cheapest(family, solved, refine, clock, rng)
            n_clusters, _ = family.fewest(solved, clock)
        instance = Instance.create(X, n_clusters, size_max, size_min, clock, keep_float32=True, **options)
        instance = prepared(instance)
    if start is not None:
        require_support(refine, instance)
        return resume(instance, start, refine, rng)
    certify = bool(certify) and instance.analysed
    with clock.share(0.5 if certify else 1.0):
        solution = solved(instance, refine, is_trial=False)
    if not certify:
        return solution
    from .bounds.factors import certified  # A plain solve need not load the bounds.

    return certified(instance.in_float64(), solution)


def paper_config(epsilon: float = 1.0) -> dict[str, Any]:
    """The keyword arguments that make :func:`solve` run the paper's own configuration.

    >>> solve([0, 1, 2, 3, 20, 21], 2, 3, **paper_config(epsilon=0.5)).guarantee.status
    'proved_for_run'
    """
    return {"km": kmeans.HsuTelgarsky(epsilon), "h": "enumerate", "refine": "none", "recenter": False}
