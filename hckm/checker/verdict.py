"""Checks a certificate's solution, and hands its bound to the check for its method."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .centers import check_centers
from .reading import Certificate, InvalidCertificate, Problem, require
from .semidefinite import check_semidefinite

CHECKS = {"centers": check_centers, "semidefinite": check_semidefinite}
TOLERANCE = 1e-8  # The checker rounds in its own way, so it confirms eight digits of a claim.


@dataclass(frozen=True)
class Verdict:
    """What the checker has confirmed.

    Attributes:
        shape, n_clusters: The size of the instance in the file.
        cost: That of its solution, which meets the limits. It is infinite if the file has none.
        lower_bound: No clustering within the limits costs less. It is None if the checker does not cover the
            method, and then only the solution is confirmed.
        method: The method of the bound.
    """

    shape: tuple[int, ...]
    n_clusters: int
    cost: float
    lower_bound: float | None
    method: str


def verify(path: str | os.PathLike[str], progress: Callable[[str, float], None] | None = None) -> Verdict:
    """Prove the lower bound of a certificate again, and check the cost and the limits of its solution.

    Args:
        path: A file that :func:`hckm.optimum` or :func:`hckm.lower_bound` wrote.
        progress: Called with the name of the method and the share of the proof that is done.

    Raises:
        ValueError: If the file is no certificate, or if any of its claims is not proved.
    """
    try:
        file = Certificate(path)
        problem, method = Problem.of(file), str(file.array("method", "U"))
        cost = _checked_cost(problem, file) if len(file.array("labels", "i", None)) else math.inf
        value = max(0.0, float(file.array("value", "f")) * (1 - TOLERANCE))
        require(value <= cost, f"Its bound of {value:.8g} is above its solution's cost of {cost:.8g}.")
        if value > 0 and method in CHECKS:
            with np.errstate(all="ignore"):  # Every comparison fails on a NaN.
                for share in CHECKS[method](problem, file, value):
                    if progress is not None:
                        progress(method, share)
    except InvalidCertificate as error:
        raise ValueError(f"{os.fspath(path)} is refused. {error}") from None
    proved = value if value == 0 or method in CHECKS else None
    return Verdict(problem.points.shape, problem.k, cost, proved, method)


def _checked_cost(problem: Problem, file: Certificate) -> float:
    labels, cost = file.array("labels", "i", len(problem.points)), 0.0
    require(np.array_equal(np.unique(labels), range(problem.k)), f"Its labels must be 0 to {problem.k - 1}.")
    clusters = np.split(labels.argsort(), np.bincount(labels).cumsum()[:-1])
    for j, rows in enumerate(clusters):
        load, least, most, masses = (
            problem.loads[rows].sum(),
            problem.lower[j],
            problem.upper[j],
            problem.masses[rows],
        )
        require(least <= load <= most, f"Its cluster {j} has a load of {load}, outside {least} to {most}.")
        if masses.any():
            offsets = problem.points[rows] - problem.points[rows[masses.argmax()]]
            cost += float(masses @ np.square(offsets - np.average(offsets, 0, masses)).sum(axis=1))
    claimed = float(file.array("cost", "f"))
    require(abs(cost - claimed) <= TOLERANCE * cost, f"Its solution costs {cost:.10g}, not {claimed:.10g}.")
    return cost
