"""Hard-capacitated k-means: k clusters within size limits, at the least sum of squared distances.

A name is public if an ``__all__`` lists it, and docs/api.md has them all. Those below load on first use, so
that ``hckm --help`` does not wait for the solver.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .assigning import assign as assign
    from .assignment.protocol import Assignment as Assignment
    from .bounds.exact import Optimum as Optimum
    from .bounds.lower import LowerBound as LowerBound, lower_bound as lower_bound
    from .bounds.proving import optimum as optimum
    from .errors import (
        InfeasibleInstance as InfeasibleInstance,
        NoSolutionFound as NoSolutionFound,
        TooLarge as TooLarge,
    )
    from .estimator import CapacitatedKMeans as CapacitatedKMeans
    from .guarantee import Factor as Factor, Guarantee as Guarantee
    from .hmetric.distance import h_distance as h_distance
    from .model.instance import Instance as Instance
    from .model.solution import Solution as Solution
    from .solving import paper_config as paper_config, solve as solve
    from .support import Support as Support

__version__ = "0.3.0"

_EXPORTS = {
    "assigning": ["assign"],
    "assignment.protocol": ["Assignment"],
    "bounds.exact": ["Optimum"],
    "bounds.lower": ["LowerBound", "lower_bound"],
    "bounds.proving": ["optimum"],
    "errors": ["InfeasibleInstance", "NoSolutionFound", "TooLarge"],
    "estimator": ["CapacitatedKMeans"],
    "guarantee": ["Factor", "Guarantee"],
    "hmetric.distance": ["h_distance"],
    "model.instance": ["Instance"],
    "model.solution": ["Solution"],
    "solving": ["paper_config", "solve"],
    "support": ["Support"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)

# Pickles of earlier releases look for public classes in these modules.
for _former in ("bounds.guarantee", "instance", "solution"):
    sys.modules[f"{__name__}.{_former}"] = sys.modules[__name__]


def __getattr__(name: str) -> Any:
    if name in ("bounds", "km", "hmetric", "refine", "plotting", "testing"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'hckm' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f".{_HOMES[name]}", __name__), name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
