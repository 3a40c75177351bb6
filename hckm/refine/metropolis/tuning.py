"""The numbers that steer the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A pair is the least and the most. The *whole* is the first annealing, of all the clusters."""

    # A short search takes this work, and the least of three more: for each pair of a point and a cluster,
    # for each cluster, and for each point. Beyond the ample work, further points get less.
    least_work: float = 5e6
    work_per_pair: float = 8e3
    work_per_cluster: float = 4e6
    work_per_point: float = 4e5
    ample_work: float = 1.2e9
    work_per_further_point: float = 1e5
    # Each trial reaches only a few clusters, and takes one thread. Chains do better on small clusters.
    most_short_trial_work: float = 6e8
    most_work_before_chains: float = 1e8
    strayed: float = 1.15  # times its relaxation: such a packing has points astray, and gets more trials
    long_work: float = 2e10
    work_per_second: float = 5e8
    work_per_trial: float = 2e7
    whole_heat: float = 1.0
    whole_share: float = 0.15  # of the work
    whole_sweeps: tuple[int, int] = (48, 700)
    most_passes: int = 4  # over the whole, while no good packing is known
    scrambled: float = 1.5  # A packing that costs this many times its relaxation has given up on distances.
    worth_mending: float = 1.02  # Beyond this many times, the relaxation is also repaired without annealing,
    least_size_to_mend: int = 8  # if the clusters have so many points.
    relaxed_tol: float = 2e-3  # of Lloyd's steps with the fractional flow, before the whole
    most_points_to_backtrack: int = 40
    most_backtracking_work: float = 5e9
    work_per_variable: float = 1e6  # of the integer program that takes its place where centres have places
    most_nodes: int = 200
    tolerance: float = 0.02  # what a trial may lose, in costs of a cluster
    stalled: int = 4  # So many trials for each cluster without the least gain lead to a fresh start.
    least_gain: float = 1e-3
    last_start: float = 0.85  # of the search. After it, only the best partition is worked on.
    trial_clusters: tuple[int, int] = (3, 16)
    trial_sweeps: tuple[int, int] = (150, 600)
    trial_heat: tuple[float, float] = (0.3, 2.0)
    most_trial_work: float = 1e8
    trial_overhead: float = 5e5  # the work outside the kernels
    relocations: float = 0.25  # the share of the trials that move a centre, where the limits are equal
    strays: float = 0.3  # and that start at a costly point
    roomy: float = 0.5  # and that add clusters with room


TUNING = Tuning()

ROAMING = Tuning(
    whole_heat=0.3,
    whole_sweeps=(48, 250),
    trial_clusters=(8, 40),
    trial_sweeps=(32, 120),
    trial_heat=(0.15, 0.8),
)
"""Where centres are no centroids, and so jump. Larger and shorter trials then gain more."""
