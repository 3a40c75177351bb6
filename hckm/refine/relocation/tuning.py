"""The numbers that steer the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A trial may stop at a gain of its *roughness*, and then only the best one is finished. It is given up
    once as many steps like its last as its *horizon* would not bring it level."""

    short_work: float = 3e8
    long_work: float = 2e10
    roughness: float = 1e-4  # in a short search
    horizon: float = 15
    # A small instance ends at a fixed point anyway, so its trials can be rougher and be given up sooner.
    small_roughness: float = 5e-4
    small_horizon: float = 3
    most_points_to_fixed_point: int = 12_000  # in a long search
    sampled_points: int = 60_000  # Trials on a sample are cheap, so fewer points get as many times more.
    longest_trial: float = 8  # as a multiple of the first descent
    patience: int = 40  # failures in a row for each cluster, after which the search starts afresh
    overlap: int = 3  # trials at a time, where each is worth a thread
    worth_overlapping: float = 6e5
    relocate: float = 0.65  # the share of the moves that take a little used centre to a costly point
    reseed: float = 0.3  # and that restart a few neighbours. The rest take any centre to any point.
    feed: float = 0.4  # where lower limits bind: the share that first take a starved centre to spare points
    candidates: int = 4  # points for a relocated centre
    trade: float = 0.4  # where the limits differ: the share of the moves that only trade limits
    deal: float = 0.6  # and of the others that deal them anew
    fit: float = 0.4  # and of the deals that first serve the clusters that are filled exactly
    most_free_steps: int = 6  # without limits, before a deal

    # The search in blocks.
    block: int = 40  # clusters
    paired: float = 0.5  # the share of the rounds whose blocks join two places
    leaps: int = 2  # before each round
    work_per_point: float = 2e4  # of a short search, if that is more than its short work
    rounds: int = 3  # at least
    round_per_point: float = 3e4  # the most work of a round
    round_per_cluster: float = 2  # and its most trials
    block_roughness: float = 5e-4
    block_horizon: float = 3
    between: float = 2e-3  # the roughness of the descents of the whole between the rounds


TUNING = Tuning()
