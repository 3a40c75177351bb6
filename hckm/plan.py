"""Every rule that chooses an engine. docs/plan.md has them in words.

The rules give names, and each package keeps the table of its own engines. An engine that runs says so to
the clock, and ``Solution.plan`` collects those words.
"""

from dataclasses import dataclass
from typing import Literal

from .checks import require_memory
from .geometry.index import MOST_FOR_A_TREE
from .model.instance import Instance
from .model.limits import Limits

MOST_DENSE_CLUSTERS = 1024
"""Beyond so many, no flow keeps a table over all pairs of clusters."""

MANY_CLUSTERS = 256
"""Beyond so many, such a table costs more than it saves if the clusters are small."""

MOST_CENTERS_AT_ONCE = 56
"""More may be placed in parts, and moved in blocks."""

_FEW_POINTS = 40
_SHARES = {"metropolis": 0.8, "minibatch": 0.6, "relocation": 0.4}


@dataclass(frozen=True)
class Plan:
    """The engines for one instance.

    Attributes:
        view: What the KM and H subroutines get.
        assignment: The engine of step 11, and of Lloyd's steps.
        short: The searches of ``"auto"``, in their order.
        long: Those of ``"search"``, each with its share of the time that is left.
    """

    view: Literal["instance", "stand-ins"]
    assignment: str
    short: tuple[str, ...]
    long: tuple[tuple[str, float], ...]

    @classmethod
    def of(cls, instance: Instance) -> "Plan":
        (n, d), k, counted = instance.points.shape, instance.n_clusters, instance.counted
        wide, small, equal = is_wide(instance), has_small_clusters(k, n), not instance.limits.unequal
        # If crowded, and in a short search of a wide instance, relocation is slow and gains little.
        crowded = small and k > MOST_DENSE_CLUSTERS and not has_room(instance.limits, n)
        suited = {
            "metropolis": not counted,
            "minibatch": counted and equal and (wide or (small and d > MOST_FOR_A_TREE)),
            "relocation": counted and not crowded,
            "chains": small,
        }
        left_out = {"relocation"} if wide and equal else set()
        if instance.metric.general:  # Chains and batches rest on the algebra of centroids.
            suited = {"metropolis": True, "relocation": counted and n > max(_FEW_POINTS, 20 * k)}
            left_out = {"metropolis"} if suited["relocation"] else set()
        long = [name for name in suited if suited[name]]
        direct = instance.analysed if instance.metric.general else counted and instance.masses is None
        return cls(
            view="instance" if direct else "stand-ins",
            assignment="packing" if not counted else "wide" if wide else flow_for(k, n),
            short=tuple(name for name in long if name not in left_out),
            long=(*((name, _SHARES[name]) for name in long[:-1]), (long[-1], 1.0)),
        )


def has_small_clusters(k: int, n: int) -> bool:
    """Lloyd's steps stall on them."""
    return k >= 16 and n <= 20 * k


def has_many_clusters(k: int, n: int) -> bool:
    """Whether the work goes by neighbourhoods. That pays early for small clusters."""
    return k > MOST_DENSE_CLUSTERS or (k > MANY_CLUSTERS and has_small_clusters(k, n))


def has_room(limits: Limits, total: int) -> bool:
    """Whether it matters how many centres go where, or which. Full, equal clusters leave no such choice."""
    return limits.unequal or bool(limits.upper[0] * len(limits) > 1.05 * total)


def may_starve(limits: Limits) -> bool:
    """Whether a clump can have more centres than it can fill, while another has points to spare."""
    return bool(((limits.lower > 1) & (limits.upper > limits.lower + 1)).any())


def is_wide(instance: Instance) -> bool:
    """Whether distances take nearly all the time, and the points form no clear clusters."""
    (n, d), k = instance.points.shape, instance.n_clusters
    large = d >= 64 and k >= 2 and n * d * (k + 16) >= 2e8
    return large and not instance.metric.general and instance.blur > 0.5


def flow_for(k: int, n: int) -> str:
    return "sparse" if has_many_clusters(k, n) else "dense"


def prepared(instance: Instance) -> Instance:
    """The instance as its engines read it, if they have room. Only those for wide data read float32."""
    (n, d), k = instance.points.shape, instance.n_clusters
    if k > MOST_DENSE_CLUSTERS:
        what = f"An instance with {n:,} points and {k:,} clusters"
        remedy = "Use fewer clusters or points, or cluster parts of the data one by one."
        require_memory(n * (1000 + 2 * d) + 40 * k * d, what, remedy)
    return instance if is_wide(instance) else instance.in_float64()


def draws_by_tree(n_sites: int, d: int) -> bool:
    """Whether D² sampling updates only the points around each new site."""
    return n_sites > 2048 and d <= MOST_FOR_A_TREE


def hsu_tries_all(instance: Instance, n_candidates: int, subset_size: int) -> bool:
    """Whether a round over all candidates is quick, in multiply-adds, and they fit in memory."""
    n, d = instance.points.shape
    return n_candidates * n * (d + 4) <= 2e9 and n_candidates * (d + subset_size) <= 2e7


def local_search_tries_all(instance: Instance) -> bool:
    return instance.n_points**2 * (instance.n_features + 4) <= 5e8


def greedy_tries_more(limits: Limits, total: int) -> bool:
    """Free centres show who needs which limit. And parts get centres by an estimate, which room can spoil."""
    return limits.unequal or (len(limits) > MOST_CENTERS_AT_ONCE and has_room(limits, total))


def relocates_in_blocks(instance: Instance, *, long: bool) -> bool:
    """On large clusters blocks take long, and a short search gains by them only with room."""
    (n, d), k, limits = instance.points.shape, instance.n_clusters, instance.limits
    gains = limits.unequal or (has_room(limits, n) and d <= MOST_FOR_A_TREE)
    return k > (MOST_CENTERS_AT_ONCE if long or gains or n * d <= 1000 * k else MOST_DENSE_CLUSTERS)


def least_sample(instance: Instance) -> int:
    """The dense descent starts on samples, if the instance has six times so many points."""
    return max(2000, 100 * instance.n_clusters)
