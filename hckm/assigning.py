"""The one call that assigns: exactly by a flow, or with demands as well as a search can."""

from numpy.typing import ArrayLike

from .assignment.exact import Assignment, assign_rows, price_vector
from .checks import point_array
from .demands.assignment import assign_whole
from .model.instance import Instance
from .typing import SizeLimit


def assign(
    X: ArrayLike,
    centers: ArrayLike,
    size_max: SizeLimit | None,
    *,
    size_min: SizeLimit | None = 0,
    prices: ArrayLike | None = None,
    demands: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
) -> Assignment:
    """Assign each point to a centre, at the least sum of squared distances that the limits allow (Lemma 1).

    With demands that is NP-hard. The answer then meets the limits, and its ``gap`` says how far from optimal
    it can be.

    Args:
        X: Points, shape (n, d). A flat sequence is n points in one dimension.
        centers: Shape (k, d).
        size_max: The most points of a centre: one number, one per centre, or None for no limit.
        size_min: The fewest, likewise. With 0 a centre may stay empty.
        prices: A warm start, such as the prices found for nearby centres. Any prices will do.
        demands: What each point counts against the limits, as in :func:`hckm.solve`.
        sample_weight: What multiplies each point's squared distance, likewise.

    Raises:
        InfeasibleInstance: If the limits cannot be met.
        NoSolutionFound: If no way to fit the demands was found, and none was ruled out.

    >>> assign([[0, 0], [-1, 3]], [[0, 0], [3, 0]], size_max=1).cost
    19.0
    """
    if demands is None and sample_weight is None:
        return assign_rows(X, centers, size_max, size_min, prices)
    centers = point_array(centers, "centers")
    instance = Instance.create(
        X, len(centers), size_max, size_min, demands=demands, sample_weight=sample_weight, allow_empty=True
    )
    if centers.shape[1] != instance.n_features:
        raise ValueError(
            f"centers must have {instance.n_features} columns like X, got shape {centers.shape}."
        )
    return assign_whole(instance, centers, None if prices is None else price_vector(prices, len(centers)))
