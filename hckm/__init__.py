"""Hard-capacitated k-means: k clusters within size limits, at the least sum of squared distances.

The names below are the public interface, with those that ``hckm.km``, ``hckm.hmetric`` and ``hckm.refine``
list in ``__all__``. They load on first use, so that ``hckm --help`` does not wait for the solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .assigning import assign as assign
    from .bounds.exact import optimum as optimum
    from .bounds.lower import lower_bound as lower_bound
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

__version__ = "0.2.0"

_EXPORTS = {
    "assigning": ["assign"],
    "bounds.exact": ["optimum"],
    "bounds.lower": ["lower_bound"],
    "errors": ["InfeasibleInstance", "NoSolutionFound", "TooLarge"],
    "estimator": ["CapacitatedKMeans"],
    "guarantee": ["Factor", "Guarantee"],
    "hmetric.distance": ["h_distance"],
    "instance": ["Instance"],
    "solution": ["Solution"],
    "solving": ["paper_config", "solve"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in ("bounds", "km", "hmetric", "refine", "plotting", "testing"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'hckm' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f".{_HOMES[name]}", __name__), name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
