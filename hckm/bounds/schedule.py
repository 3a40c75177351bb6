"""Shares the work among the methods, and tells the standing what they prove and find."""

import math

from ..budget import Effort, Exhausted, Steps
from ..model.instance import Instance
from ..starts import facilities_of
from .axes import EPSILON, Axes, decomposition_work, spectral_bound
from .centers.method import centers_methods
from .exact import optimum_in_reach
from .framework import framework_bound
from .line import line_bound
from .neighbors import neighbor_steps
from .places.facilities import facilities_bound
from .places.powers import MOST_FOR_CELLS, cells_bound, members_bound
from .semidefinite.method import MOST_POINTS, grouped_bound, semidefinite_bound
from .standing import Claim, Claims, Standing
from .start import Start, find_start, search_from

_INSTANT = 2e7  # work
_TINY = 12  # points
_QUICKLY_EXACT = 2e8  # work
_SEARCHED_CENTERS = 5e-7  # far above the share by which an exact method can miss centres that take a search
_BEHIND, _UNTRIED = 6, 2  # The leading method gets this many times the work of each other.
_FEW_AXES, _LITTLE_LOST = 5, 0.01
_SEARCHING, _WHILE_IT_GAINS = 0.08, 0.35  # the search's share of the work
_FIRST_SEARCH, _LONGEST = 5e-5, 256  # seconds for each point, and how many times that a search may take


def instant_bound(instance: Instance) -> Claim:
    """The spectral bound of so few points that it takes no time."""
    if instance.metric.general:
        return Claim(0.0, "spectral")
    (n, d), masses, every = instance.points.shape, instance.sample_weight, 1
    while every < n and decomposition_work(n // every, d) > _INSTANT:
        every *= 2
    sample = instance.points[::every].astype(float), None if masses is None else masses[::every]
    return Claim(spectral_bound(*sample, instance.n_clusters), "spectral")


def claims(instance: Instance, standing: Standing, effort: Effort, *, searching: bool) -> Claims:
    """All the work, in a fixed order. With ``searching``, some of it goes into a better solution."""
    if instance.metric.general:
        yield from _under_any_metric(instance, standing, effort, searching=searching)
        return
    n, k = instance.n_points, instance.n_clusters
    if n <= _TINY and k < n:
        effort.allow(1e7)
    if (k == n or n <= _TINY) and (found := optimum_in_reach(instance)):
        standing.improve(Start(found.labels, found.cost))
        yield Claim(found.cost * (1 - 64 * EPSILON * (_TINY**2 + instance.n_features)), "subsets")
    axes = Axes.of(instance.points, instance.sample_weight, k, effort)
    yield Claim(axes.rest(0), "spectral")
    if k == 1 and not standing.checkable:
        return
    if instance.sample_weight is None:
        yield from _named("line", line_bound(axes, instance.limits, effort))
    if not searching:  # A search comes with a solution.
        standing.improve(find_start(instance, effort))
    yield standing.bound
    methods = _methods(instance, axes, standing, effort)
    steps = _shared([_while_it_fits(method, effort) for method in methods] if searching else methods, effort)
    yield from _with_search(steps, instance, standing, effort) if searching else steps


def _under_any_metric(instance: Instance, standing: Standing, effort: Effort, *, searching: bool) -> Claims:
    """The other methods rest on the algebra of squares."""
    if not searching and (found := optimum_in_reach(instance, _QUICKLY_EXACT)):
        standing.improve(Start.of(instance, found.labels, near=facilities_of(found, instance)))
        yield Claim(found.cost * (1 - _SEARCHED_CENTERS), found.method)
    if not searching:
        standing.improve(find_start(instance, effort))
    yield standing.bound
    assert standing.best is not None
    if instance.metric.places is not None:
        steps = facilities_bound(instance, standing, effort)
    elif instance.n_features <= MOST_FOR_CELLS:
        steps = _named("cells", cells_bound(instance, standing.best, effort))
    else:
        steps = _named("members", members_bound(instance, standing.best, effort))
    yield from _with_search(_while_it_fits(steps, effort), instance, standing, effort) if searching else steps


def _named(method: str, steps: Steps) -> Claims:
    return (Claim(value, method) for value in steps)


def _methods(instance: Instance, axes: Axes, standing: Standing, effort: Effort) -> list[Claims]:
    assert standing.best is not None
    methods, start = centers_methods(instance, axes, standing, effort), standing.best
    flat = axes.lost(_FEW_AXES) <= _LITTLE_LOST * start.cost
    if instance.sample_weight is None and not flat:
        methods.append(_named("neighbors", neighbor_steps(instance.points, instance.n_clusters, effort)))
    if instance.sample_weight is None and (not flat or instance.n_points < 500):
        if instance.n_points <= MOST_POINTS:
            methods.append(semidefinite_bound(instance, standing, effort))
        if instance.n_points > MOST_POINTS / 2:
            methods.append(grouped_bound(instance, start, effort))
            methods.append(_named("framework", framework_bound(instance, effort)))
    return methods


def _while_it_fits(method: Claims, effort: Effort) -> Claims:
    """A method whose next step is too long leaves the rest to the others. More time can then prove less."""
    try:
        yield from method
    except Exhausted:
        effort.allow(0)


def _shared(methods: list[Claims], effort: Effort) -> Claims:
    """Give the next step to the method that has had the least work, counting the leader's for less.

    The two searches over centres lead together, since the one that starts more slowly often ends ahead.
    """
    charged, latest = [0.0] * len(methods), [Claim(0.0, "")] * len(methods)
    while running := [index for index, work in enumerate(charged) if work < math.inf]:
        index, leader = min(running, key=charged.__getitem__), max(running, key=lambda at: latest[at].value)
        before, claim = effort.work, next(methods[index], None)
        if claim is None:
            charged[index] = math.inf
            continue
        leads = index == leader or claim.method == latest[leader].method == "centers"
        leads |= claim.hope > latest[leader].value
        rate = 1 if leads else _UNTRIED if claim.value == 0 else _BEHIND
        charged[index] += (effort.work - before + 1) * rate + claim.wait
        latest[index] = claim
        yield claim


def _with_search(steps: Claims, instance: Instance, standing: Standing, effort: Effort) -> Claims:
    """Between the steps, ever longer searches take their share of the work. They also get what is left."""
    length, due = 1, 0.0
    while (claim := next(steps, None) if effort.work < due else standing.bound) or length < _LONGEST:
        if (claim is None or effort.work >= due) and standing.best is not None:
            effort.allow(0)
            before, seconds = effort.work, length * _FIRST_SEARCH * (200 + instance.n_points)
            gained = standing.improve(search_from(instance, standing.best, seconds, effort))
            due = before + (effort.work - before) / (_WHILE_IT_GAINS if gained else _SEARCHING)
            length = min(2 * length, _LONGEST)
        yield claim or standing.bound
