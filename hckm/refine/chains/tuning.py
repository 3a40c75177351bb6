"""The numbers that steer the search. Those that compiled code reads stand beside their kernels."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Work grows with the dimension beyond 8. A chain's *breadth* is how many links are tried for it."""

    work_per_point: float = 2.5e4  # A short search takes the less of this
    work_per_cluster: float = 2e5  # and this,
    work_per_pair: float = 1e5  # but this for each of up to 1,000 pairs, which need the longest chains.
    with_room: float = 1  # So many times that work is added for kicks,
    with_demands: float = 7  # or so many.
    kicked_size: float = 12  # Larger clusters gain less by kicks, and without demands get fewer.
    long_work: float = 5e9
    round_per_cluster: float = 3e4  # the work of a round of kicks
    least_round: float = 2e6
    first_breadth: int = 16
    most_breadth: int = 256
    kick_breadth: int = 128
    least_gain: float = 1.5e-3  # of a round, as a share of the cost
    few_points: int = 4000  # Below so many, a short search always kicks.
    heat: float = 0.4  # at the start of a long search
    cooled: float = 0.95  # the share of it after which there is none
    rounds_per_lloyd: int = 12
    block_clusters: tuple[int, int] = (16, 256)  # the fewest and the most
    block_values: int = 16_384  # coordinates, within those numbers of clusters
    most_points_undivided: int = 1024
    most_block_work: float = 6e7  # so that the clock and Ctrl-C are heard


TUNING = Tuning()
