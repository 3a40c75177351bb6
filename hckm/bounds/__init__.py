"""Exact optima and proved lower bounds: the denominators of a ratio.

:func:`hckm.optimum` and :func:`hckm.lower_bound` take points and limits. The functions here take an
``Instance`` or an ``HProblem``, and an *effort* instead of a time limit, so that no clock decides a result.
"""

from .exact import optimum_in_reach
from .lower import bound_with_effort
from .neighbors import neighbor_bound
from .proving import optimum_with_effort
from .transport import MILP_GAP, transport_bound

__all__ = [
    "MILP_GAP",
    "bound_with_effort",
    "neighbor_bound",
    "optimum_in_reach",
    "optimum_with_effort",
    "transport_bound",
]
