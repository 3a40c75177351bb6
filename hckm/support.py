"""Which instances a subroutine, a refinement or a method says that it takes."""

from dataclasses import dataclass
from typing import Any

from .checks import name_of
from .errors import Unsupported
from .model.instance import Instance
from .plan import MOST_DENSE_CLUSTERS

_WORDS = {
    "demands": "demands",
    "weights": "sample weights",
    "unequal_limits": "limits that differ between the clusters",
    "many_clusters": f"more than {MOST_DENSE_CLUSTERS:,} clusters",
    "power": "a power other than 2",
    "facilities": "facilities or a table of distances",
}


@dataclass(frozen=True, kw_only=True)
class Support:
    """What a plug-in takes. Give your function or class one as its attribute ``supports``.

    :func:`hckm.solve` refuses any other instance with the reason, a sweep skips it, and the contract checks
    try all that is claimed.

    Attributes:
        demands: Limits on sums of demands, and capacities of facilities.
        weights: Sample weights.
        unequal_limits: Limits that differ between the clusters.
        many_clusters: More than 1,024 clusters.
        power: Any power of the distance. A factor that it declares must then hold for ``instance.power``.
        facilities: Centres among given places, and tables of distances.
    """

    demands: bool = True
    weights: bool = True
    unequal_limits: bool = True
    many_clusters: bool = True
    power: bool = False
    facilities: bool = False


EVERYTHING = Support(power=True, facilities=True)


def support_of(plugin: Any) -> Support | None:
    """None if it says nothing. A sweep binds a function's parameters, and so hides its attributes."""
    stated = getattr(getattr(plugin, "func", plugin), "supports", None)
    return stated if isinstance(stated, Support) else None


def features_of(instance: Instance) -> list[str]:
    """The fields of :class:`Support` that the instance needs."""
    needs = {
        "demands": instance.demands is not None or instance.metric.capacities is not None,
        "weights": instance.sample_weight is not None,
        "unequal_limits": any((side != side[0]).any() for side in (instance.size_min, instance.size_max)),
        "many_clusters": instance.n_clusters > MOST_DENSE_CLUSTERS,
        "power": instance.power != 2 or instance.metric.radius > 0,
        "facilities": instance.metric.places is not None,
    }
    return [name for name, needed in needs.items() if needed]


def require_support(plugin: Any, instance: Instance) -> None:
    """Raise ``Unsupported`` if the plug-in says that it does not take the instance."""
    if (stated := support_of(plugin)) is None or stated == EVERYTHING:
        return
    if lacking := [_WORDS[name] for name in features_of(instance) if not getattr(stated, name)]:
        if instance.demands is None:
            lacking = [words.replace("demands", "capacities of facilities") for words in lacking]
        raise Unsupported(f"{name_of(plugin)} does not support {' or '.join(lacking)}. Choose one that does.")


def claims(plugin: Any, instance: Instance) -> bool:
    """Whether its costs and factors can be trusted. One that says nothing is taken to square distances."""
    return not instance.metric.general or support_of(plugin) is not None


def as_read_by(plugin: Any, instance: Instance) -> Instance:
    """Only a class that says so itself gets float32 points. A user's subclass expects float64."""
    return instance if vars(type(plugin)).get("_reads_float32") else instance.in_float64()
