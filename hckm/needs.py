"""The kernels that a call is sure to need, so that a first call can compile them on several cores.

One that is missing here is compiled when it is called. The slowest come first.
"""

from typing import Any

from .hmetric import Greedy, Swap
from .km import KMeansPP
from .model.instance import Instance
from .plan import Plan, draws_by_tree
from .refine import Auto, Lloyd, Search


def _named(package: str, names: str) -> list[str]:
    return [f"{package}.{name}" for name in names.split()]


_TREE = _named("geometry.tree", "_search _build _gather_prices")
_DENSE = _named(
    "assignment.dense",
    "paths.repair shedding.shed start.place start.begin start.clear paths.total_cost solver._largest_parcels",
)
_SPARSE = _named("assignment.sparse", "paths.repair graph.extend graph.begin graph.link graph.levels")
_PACKING = _named("assignment.packing", "borders.renew_choices exchanges.recount")
_CENTROIDS = _named(
    "geometry",
    "centroids._cost centroids._add_offsets centroids._survey distances._fill duplicates._number_rows",
)
_METRIC = _named("geometry.metric", "medians._improve_each costs.fill_costs costs.fill_table")
_ENGINES = {
    "dense": _DENSE,
    "sparse": [*_SPARSE, *_TREE],
    "wide": [*_DENSE, *_SPARSE],
    "packing": [*_DENSE, *_PACKING],
    "chains": ["refine.chains.kicks.search"],
    "minibatch": _named("refine.minibatch.batches", "shortlist decide pull begin"),
    "relocation": ["km.gains._add_gains"],
}
_CENTERS = _named(
    "bounds",
    "centers.search.trials.make_lists ascent.advance centers.search.weights.weigh intervals._add_interval "
    "centers.search.trials.evaluate centers.search.trials.add_takers centers.search.trials.add_cover",
)
_MOST_FOR_BOXES, _FEWEST_FOR_CENTERS = 3, 30
_BOXES = _named("bounds.centers.proof", "boxes._examine terms.survey")
LIKELY_FOR_BOUNDING = [
    *_BOXES,
    *_named("bounds.semidefinite", "admm._update triangles.sweep"),
    *_named("geometry.principal_axis", "_principal_axis _project _project_groups"),
]
"""Whether these are called depends on which method closes the gap first."""


def for_solving(instance: Instance, km: Any, h: Any, refine: Any) -> list[str]:
    plan, general = Plan.of(instance), instance.metric.general
    searches = plan.short if isinstance(refine, Auto | Search) else ()
    descends = isinstance(refine, Auto | Search | Lloyd) and plan.assignment == "dense" and not general
    anneals = "metropolis" in searches and not general
    draws = isinstance(km, KMeansPP) and not draws_by_tree(3 * instance.n_clusters, instance.n_features)
    return [
        *["refine.descent.steps.run"] * descends,
        *["assignment.packing.sweeps.run"] * anneals,
        *(name for engine in searches if engine == "chains" for name in _ENGINES[engine]),
        *_ENGINES[plan.assignment],
        *_named("refine.descent.steps", "recenter add_up") * descends,
        *["hmetric.greedy._open"] * isinstance(h, Greedy | Swap),
        *(name for engine in searches for name in _ENGINES.get(engine, ())),
        *["geometry.distances._improve", "km.cover._thin"] * draws,
        *(_METRIC if general else _CENTROIDS),
    ]


def for_bounding(instance: Instance, has_start: bool) -> list[str]:
    """Few points, or points on a line, are solved exactly."""
    (n, d), k = instance.points.shape, instance.n_clusters
    if instance.metric.general or n < _FEWEST_FOR_CENTERS or 1 in (d, k):
        return []
    solving = [] if has_start else for_solving(instance, KMeansPP(), Greedy(), Auto())
    return [
        *solving,
        *_BOXES * (d <= _MOST_FOR_BOXES),
        *_CENTERS,
    ]
