"""Measures λ₁, λ₂ and both sides of each inequality in the analysis, for one run of Algorithm 1.

The lemmas about the optimal partition hold for any feasible one, so where the optimum is out of reach they
are evaluated on the run's own. docs/theory.md states each inequality under the name that it has here.
"""

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from hckm import Instance, Solution, assign
from hckm.bounds import MILP_GAP
from hckm.hmetric import HProblem
from hckm.km import RepresentingSet
from hckm.typing import FloatArray, IntArray

from .cache import Reference
from .denominators import References
from .ratio import Bracket, ratio

_Sides = dict[str, tuple[float, float]]

_ROUNDING, _SEARCHED_CENTERS = 1e-9, 1e-7
_RESTS_ON_MIN_T = ("lambda2", "step1", "lemma7", "sharper")
_BLOCK = 2**20  # distances held at once


class Violation(AssertionError):
    """An inequality that is proved, or that a subroutine has declared, is false for this run."""

    def __init__(self, message: str, report: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.report = report


@dataclass(frozen=True)
class _Sums:
    """Sums over the points x, with centres c in a feasible partition, of the distances in Lemma 5."""

    direct: float  # d(x, c)
    to_site: float  # d(x, site of x)
    between_sites: float  # d(site of x, site of c)
    from_site: float  # d(site of c, c)
    site_to_center: float  # d(site of x, c)
    power: float

    @property
    def in_h(self) -> float:
        return self.to_site + self.between_sites + self.from_site


def audit(instance: Instance, solution: Solution, references: References) -> dict[str, Any]:
    """The measured factors and the two sides of each inequality, as data that JSON can hold.

    Each factor comes with what is known of its ``denominator``, which the records of a folder pool.

    Raises:
        Violation: If an inequality is false beyond rounding. Its ``report`` is what would have been returned.
    """
    represented, placement, best = solution.representing_set, solution.placement, references.capacitated
    if represented is None or placement is None:
        raise ValueError("A solution from a given start has no sites to audit. Use check_reference.")
    optimal_labels = best.solution if best.kind == "optimum" else None
    labels = solution.labels if optimal_labels is None else np.array(optimal_labels)
    sums = _sums(instance, represented, labels)
    problem = HProblem.create(
        represented.sites, represented.weights, instance.size_min, instance.size_max, power=instance.power
    )
    transport = references.transport(problem)

    sides = {
        "lemma1": (solution.costs["partition"], _assignment_dual(instance, represented.sites[placement]))
    }
    sides |= _lemmas(solution, sums) | _factors(instance, solution, references, transport, sums)
    sides |= _consequences(solution, sums, transport)
    sides["reference"] = (references.capacitated.value, solution.cost)
    kmeans = Bracket.tightest(
        [references.kmeans.bracket, Bracket(cost=best.cost), Bracket(cost=solution.cost)]
    )
    least_h = _least_in_h(solution, sums.to_site, transport, best)
    sites = hashlib.sha256(problem.sites.tobytes() + represented.regions.tobytes()).hexdigest()[:20]
    report = {
        "lambda1": _measured(sums.to_site, kmeans),
        "lambda2": _measured(solution.cost_h, least_h) | {"sites": sites},
        "compared_with": "solution" if optimal_labels is None else "optimum",
        "inequalities": {name: {"left": float(a), "right": float(b)} for name, (a, b) in sides.items()},
    }
    _require(sides, instance, report)
    return report


def check_reference(instance: Instance, cost: float, references: References) -> None:
    """Raise :class:`Violation` if a feasible partition, from any method, costs less than its reference."""
    _require({"reference": (references.capacitated.value, cost)}, instance, None)


def _measured(cost: float, denominator: Bracket) -> dict[str, Any]:
    kind, _ = denominator.reference
    stored = {name: getattr(denominator, name) for name in ("bound", "cost", "exact")}
    return {"measured": denominator.rate(cost), "kind": kind, "denominator": stored}


def _least_in_h(solution: Solution, to_site: float, transport: Reference, capacitated: Reference) -> Bracket:
    """What is known of A² + min T. By step 2 it is at least the optimum, over that step's factor."""
    found = None if transport.cost is None else to_site + transport.cost
    by_step2 = capacitated.value / _step2_factor(solution)
    own = Bracket(to_site + transport.value, found, exact=transport.kind == "optimum")
    return Bracket.tightest([own, Bracket(by_step2, solution.cost_h)])


def _step2_factor(solution: Solution) -> float:
    power = solution.guarantee.power
    return 1.0 if power == 2 and solution.guarantee.recentered else 2 ** (power - 1)


def _sums(instance: Instance, represented: RepresentingSet, labels: IntArray) -> _Sums:
    origin, regions = instance.points[0], represented.regions
    points, sites = instance.points - origin, represented.sites - origin
    centers = np.zeros((instance.n_clusters, instance.n_features))
    np.add.at(centers, labels, points)
    centers /= np.bincount(labels)[:, None]
    if (power := instance.power) != 2:
        centers = instance.clustering(labels).centers - origin
    their_sites = sites[cdist(centers, sites, "sqeuclidean").argmin(axis=1)][labels]
    own_sites, own_centers = sites[regions], centers[labels]
    return _Sums(
        direct=_distance_sum(points, own_centers, power),
        to_site=_distance_sum(points, own_sites, power),
        between_sites=_distance_sum(own_sites, their_sites, power),
        from_site=_distance_sum(their_sites, own_centers, power),
        site_to_center=_distance_sum(own_sites, own_centers, power),
        power=power,
    )


def _distance_sum(first: FloatArray, second: FloatArray, power: float) -> float:
    offsets = first - second
    if power != 2:
        return float((np.linalg.norm(offsets, axis=1) ** power).sum())
    return float(np.einsum("ij,ij->", offsets, offsets))


def _assignment_dual(instance: Instance, centers: FloatArray) -> float:
    """The dual of Lemma 1's linear program. No assignment to C costs less, so one at it is optimal."""
    prices = assign(
        instance.points, centers, instance.size_max, size_min=instance.size_min, power=instance.power
    ).prices
    refund = prices @ np.where(prices > 0, instance.size_max, instance.size_min)
    return _nearest_sum(instance, centers, prices) - float(refund)


def _nearest_sum(instance: Instance, centers: FloatArray, prices: FloatArray | float = 0.0) -> float:
    """The sum over the points of the least cost plus price."""
    blocks = np.array_split(instance.points, 1 + instance.n_points * len(centers) // _BLOCK)
    costs = (cdist(block, centers, "sqeuclidean") ** (instance.power / 2) for block in blocks)
    return float(sum((block + prices).min(axis=1).sum() for block in costs))


def _lemmas(solution: Solution, sums: _Sums) -> _Sides:
    """What holds for any subroutines, whatever they claim."""
    partition, p = solution.costs["partition"], sums.power
    two, three = 2 ** (p - 1), 3 ** (p - 1)
    transport = max(solution.cost_h - sums.to_site, 0.0) + 1e-15 * solution.cost_h
    return {
        "lemma3": (sums.site_to_center, two * (sums.to_site + sums.direct)),
        "lemma4": (sums.between_sites, three * (sums.to_site + sums.direct + sums.from_site)),
        "lemma5_lower": (sums.direct / three, sums.in_h),
        **(
            {"lemma5_upper": (sums.in_h, 11 * sums.direct + 12 * sums.to_site)}
            if p == 2
            else {"minkowski": (partition, _joined(sums.to_site, transport, p))}
        ),
        "lemma6": (partition, three * solution.cost_h),
        "step2": (partition, _step2_factor(solution) * solution.cost_h),
        "update": (solution.costs["update"], partition),
        "refinement": (solution.cost, solution.costs["update"]),
    }


def _joined(first: float, second: float, power: float) -> float:
    """The most that two moves of these costs can cost together, by Minkowski's inequality."""
    if power == 2:
        return (math.sqrt(first) + math.sqrt(second)) ** 2
    return float((first ** (1 / power) + second ** (1 / power)) ** power)


def _factors(
    instance: Instance, solution: Solution, references: References, transport: Reference, sums: _Sums
) -> _Sides:
    """The declared factors that hold for this very run, each against its optimum or a cost above that.

    One run cannot refute a factor in expectation, and a lower bound cannot refute any.
    """
    guarantee, sides = solution.guarantee, {}
    if guarantee.lambda1.certain:
        kmeans = references.kmeans.value
        if references.kmeans.kind != "optimum":
            kmeans = min(sums.direct, _nearest_sum(instance, solution.centers))
        sides["lambda1"] = (sums.to_site, guarantee.lambda1.value * kmeans)
    if guarantee.lambda2.certain:
        # Moving each centre of the feasible partition to its site gives a solution in H.
        least = transport.value if transport.kind == "optimum" else sums.between_sites
        sides["lambda2"] = (solution.cost_h, guarantee.lambda2.value * (sums.to_site + least))
    return sides


def _consequences(solution: Solution, sums: _Sums, transport: Reference) -> _Sides:
    """Step 1, and both guarantees. A factor that is not certain is replaced by what this run attained."""
    lambda1, lambda2 = solution.guarantee.lambda1, solution.guarantee.lambda2
    partition, cost, p = solution.costs["partition"], sums.direct, sums.power
    to_members = 2 if p == 2 else 2**p
    sides = {"step1": (transport.value, to_members * _joined(sums.to_site, cost, p))}
    moved = lambda1.value * cost if lambda1.certain else sums.to_site
    factor = lambda2.value if lambda2.certain else ratio(solution.cost_h, sums.to_site + transport.value)
    if factor is not None:
        if p == 2:
            sides["lemma7"] = (partition, 3 * factor * (11 * cost + 12 * moved))
        sharper = factor * (moved + to_members * _joined(moved, cost, p))
        sides["sharper"] = (partition, _step2_factor(solution) * sharper)
    return sides


def _tolerance(name: str, plain: bool) -> float:
    return 1 + (_ROUNDING if plain else _SEARCHED_CENTERS) + (MILP_GAP if name in _RESTS_ON_MIN_T else 0)


def _require(sides: _Sides, instance: Instance, report: dict[str, Any] | None) -> None:
    points, p, plain = instance.points, instance.power, instance.plain
    doubtful = {name: (a, b) for name, (a, b) in sides.items() if not a <= b * _tolerance(name, plain)}
    if not doubtful:
        return
    # The solver compares distances to 16 digits of the data's extent, and stores centres to 16 digits of
    # their distance from the origin.
    scatter = _distance_sum(points, points.mean(axis=0), p)
    blur = _distance_sum(1e-15 * points, 0 * points[0], p)
    broken = [
        f"{name}: {a:.9g} > {b:.9g}"
        for name, (a, b) in doubtful.items()
        if not a <= _joined(max(b, 0) * _tolerance(name, plain), blur, p) + 1e-13 * scatter
    ]
    if broken:
        declared = doubtful.keys() & {"lambda1", "lambda2"}
        cause = "A subroutine declares a factor that it does not meet" if declared else "This is a bug"
        raise Violation(f"Violated inequality ({'; '.join(broken)}). {cause}; see docs/theory.md.", report)
