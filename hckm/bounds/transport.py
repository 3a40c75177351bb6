"""min T, the least transport cost of any placement of k centres on the sites, and lower bounds on it."""

import math
from contextlib import suppress

import numpy as np
from scipy.spatial.distance import cdist

from ..budget import Effort, Exhausted, Steps
from ..geometry.distances import nearest
from ..hmetric import Enumerate, HProblem
from ..hmetric.greedy import greedy_placement
from ..hmetric.milp import solve_milp
from ..machine import thread_limit
from ..model.loads import Loads
from ..typing import FloatArray, IntArray
from .axes import EPSILON
from .centers.proof.cases import Case
from .centers.proof.cloud import Cloud, Groups, kinds_of, power_of_two
from .centers.search.node import Node, Population
from .centers.search.rewards import RewardSearch
from .centers.search.separation import violated_sets
from .places.relaxation import Lists, Relaxation

MILP_GAP = 1e-5  # A placement this close to HiGHS's dual bound counts as optimal.
_QUICK_ENUMERATION = 2e7  # vectors × sites × centres
_TEMPERATURES = np.geomspace(0.2, 0.002, 12)
_LEAST_ROUNDS = 5
_CLOSE, _MOST_SITES_FOR_CUTS = 0.95, 2_000


def transport_bound(problem: HProblem, effort: float) -> tuple[float, IntArray | None]:
    """min T and an optimal placement, or else a lower bound and None, by about ``effort`` seconds of work.

    Even an effort of 0 gives a useful bound.
    """
    if (placement := quick_placement(problem)) is not None:
        return problem.transport_cost(placement), placement
    if effort >= 0.05 + 5e-6 * len(problem.limits.kinds()) ** 2 * len(problem.sites) ** 3:
        # Branch and bound is hard to predict, so the limit is only a guard against the rare runaway.
        placement, bound = solve_milp(problem, 10 * effort)
        if (cost := problem.transport_cost(placement)) <= (1 + MILP_GAP) * bound:
            return cost, placement
    counted, best = Effort(math.inf, by_clock=False), 0.0
    with thread_limit(1), suppress(Exhausted):
        for rounds, value in enumerate(relaxed_transport(problem, counted), 1):
            best = value
            if rounds >= _LEAST_ROUNDS and counted.used() > effort:
                break
    return best, None


def quick_placement(problem: HProblem) -> IntArray | None:
    """An optimal placement, if there are so few that trying them all is quick."""
    if problem.vector_count > _QUICK_ENUMERATION / len(problem.sites) / problem.n_clusters:
        return None
    unhurried = HProblem(
        problem.sites, problem.weights, problem.size_min, problem.size_max, power=problem.power
    )
    return Enumerate()(unhurried, np.random.default_rng(0)).indices


def relaxed_transport(problem: HProblem, effort: Effort) -> Steps:
    """Lower bounds on min T: the bound over centres, where the sites are the only centres."""
    (m, d), k = problem.sites.shape, problem.n_clusters
    effort.before(2e5 + m * m * (20 + d))
    placement = greedy_placement(problem)
    cost = problem.transport_cost(placement)
    if cost <= 0:
        return
    if problem.power != 2:
        yield from _for_any_power(problem, placement, cost, effort)
        return
    mass, length = power_of_two(problem.masses.mean()), power_of_two(math.sqrt(cost / problem.masses.sum()))
    sites, unit = problem.sites / length, mass * length**2 * (1 - 4 * EPSILON * (d + 4))
    cloud = Cloud(np.ascontiguousarray(sites.T), problem.masses / mass, problem.loads / mass)
    least, most, counts = kinds_of(problem.size_min, problem.size_max, float(problem.loads.sum())).T.copy()
    groups = Groups(np.zeros((len(counts), 2 * d)), least / mass, most / mass, counts)
    own, best = nearest(sites, sites[placement])[1], 0.0
    search = _new_search(cloud, groups, own, effort)
    for value in _climb(search, cloud, groups, _TEMPERATURES, effort):
        yield (best := max(best, value * unit))
    if best > _CLOSE * cost or not 2 < m <= _MOST_SITES_FOR_CUTS or k == 1:
        return
    effort.before(2e6 + 100 * m * m)
    if found := violated_sets(cloud, *search.shares(), capacity := float(groups.most.max()), search.fees):
        cloud, order = cloud.with_cuts(found[0], found[2], capacity)
        search = _new_search(cloud, groups, own[order], effort)
        for value in _climb(search, cloud, groups, _TEMPERATURES.repeat(2), effort):
            yield (best := max(best, value * unit))


def _for_any_power(problem: HProblem, placement: IntArray, cost: float, effort: Effort) -> Steps:
    loads, m = Loads(problem.loads, problem.limits), len(problem.sites)
    lists = Lists.cheapest(
        lambda rows: problem.distances[rows] * problem.masses[rows, None], m, loads, effort
    )
    own_costs = problem.distances[placement].min(axis=0) * problem.masses + cost / m / 2
    return Relaxation(lists, loads, own_costs, repeats=True, whole=False).ascend(lambda: cost, effort)


def _new_search(cloud: Cloud, groups: Groups, own: FloatArray, effort: Effort) -> RewardSearch:
    """Each site is a trial centre of each group. ``own`` is each site's distance in a good placement."""
    population = Population.in_each_group(cloud.columns.T, len(groups))
    node = Node(Case(groups), population, cloud.masses * (own + 0.5), np.zeros(len(cloud.cuts)))
    units, cluster_cost = cloud.masses * (own + 1) ** 0.7, cloud.masses.sum() / groups.counts.sum()
    return RewardSearch(node, cloud, units, cluster_cost, _TEMPERATURES[0], effort)


def _climb(
    search: RewardSearch, cloud: Cloud, groups: Groups, temperatures: FloatArray, effort: Effort
) -> Steps:
    costs = cdist(cloud.columns.T, cloud.columns.T, "sqeuclidean") * cloud.masses
    for step, temperature in enumerate(temperatures):
        if step:  # A new search has its lists for the first.
            search.relist(temperature)
        search.climb()
        effort.before(len(groups) * costs.size * 8)
        yield _proved(costs, cloud, groups, search.rewards, search.fees, *search.prices())


def _proved(
    costs: FloatArray,
    cloud: Cloud,
    groups: Groups,
    rewards: FloatArray,
    fees: FloatArray,
    prices: FloatArray,
    charges: FloatArray,
) -> float:
    """The bound for any rewards and fees, and any price and charges of each group at each site.

    Row s of ``costs`` has each region's cost at site s.
    """
    m, cuts, loads = len(cloud), cloud.cuts, cloud.loads
    paid, sets = float(fees @ cuts.allowances), np.repeat(np.arange(len(cuts)), np.diff(cloud.edges))
    total, size = float(rewards.sum()) - paid, float(np.abs(rewards).sum() + paid + fees.sum() * loads.sum())
    for group, (least, most, count) in enumerate(zip(groups.least, groups.most, groups.counts, strict=True)):
        price, charged = prices[group * m :][:m], charges[group * m :][:m].clip(0, fees)
        inside = price[:, None] - (charged @ cuts.holds.T)[:, sets]
        floors = np.minimum(costs - rewards - inside * loads, 0).sum(axis=1) - charged @ cuts.thresholds
        margins = 16 * EPSILON * (m + len(cuts)) * (size + np.abs(price) * (loads.sum() + most))
        total += count * float((floors + np.minimum(price * least, price * most) - margins).min())
    return total
