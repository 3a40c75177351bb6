"""The paper's distance h."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import point_array, real_number


def h_distance(x: ArrayLike, y: ArrayLike, sites: ArrayLike, *, power: float = 2) -> float:
    """h(x, y) = d(x, s_x) + d(s_x, s_y) + d(s_y, y).

    Here s_x is the site nearest to x, and d is the distance to the ``power``.

    Args:
        x: A point, shape (d,), or a number in one dimension.
        y: Another.
        sites: The representing set, shape (m, d). Of equally near sites the first counts.

    >>> h_distance(1, 8, sites=[0, 10])
    105.0
    """
    sites = point_array(sites, "sites")
    ends, legs, half = [], 0.0, real_number(power, "power", 1) / 2
    for name, value in (("x", x), ("y", y)):
        point = point_array(np.atleast_1d(value), name).ravel()
        if point.shape != sites.shape[1:]:
            raise ValueError(
                f"{name} must be one point with {sites.shape[1]} coordinates like sites, "
                f"got shape {np.shape(value)}."
            )
        distances = np.square(sites - point).sum(axis=1)
        ends.append(sites[distances.argmin()])
        legs += distances.min() ** half
    return float(legs + np.square(ends[0] - ends[1]).sum() ** half)
