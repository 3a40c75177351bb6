"""One contract for every subroutine. A new entry of a BUILTINS table is found without being listed here."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

from hckm import Factor, Support, assign, hmetric, km, refine, solve
from hckm.errors import Unavailable
from hckm.guarantee import NO_FACTOR
from hckm.hmetric import Placement
from hckm.km import RepresentingSet
from hckm.testing import check_h, check_km, check_method, check_refinement
from hckm_experiments.methods import Algorithm1

VARIANTS = [
    (check_km, km.HsuTelgarsky(subset_size=3, oversampling=1.5)),
    (check_km, km.HsuTelgarsky(subset_size=2, candidates=4)),
    (check_km, km.LocalSearch(candidates=3)),
    (check_h, hmetric.Swap(candidates=1)),
    (check_h, hmetric.Milp(time_limit=1e-9)),
    (check_method, Algorithm1("kmeanspp", "greedy", "lloyd")),
]
BUILTINS = [
    (check, make())
    for check, package in ((check_km, km), (check_h, hmetric), (check_refinement, refine))
    for make in package.BUILTINS.values()
]


@pytest.mark.parametrize(
    ("check", "subroutine"),
    BUILTINS + VARIANTS,
    ids=lambda value: getattr(value, "__name__", None) or repr(value),
)
def test_every_subroutine_keeps_the_contract(check, subroutine):
    with warnings.catch_warnings(action="error"):
        assert check(subroutine) is None


def first_point(instance, factor=NO_FACTOR):
    return RepresentingSet.from_sites(instance.points, instance.points[:1], factor)


def spoil_weights(problem, rng):
    problem.weights[0] += 1
    return np.zeros(problem.n_clusters, int)


def dealt(problem, seed, time_limit):
    return np.random.default_rng(seed).permutation(len(problem.points)) % problem.k


def equal_limits_only(problem, seed, time_limit):
    if isinstance(problem.size_max, list):
        raise Unavailable("needs equal limits")
    return dealt(problem, seed, time_limit)


def never_available(problem, seed, time_limit):
    raise Unavailable("not installed")


def shuffle_in_place(instance, start, rng):
    rng.shuffle(start.labels)
    return start.labels


def shake(instance, start, rng):
    """Counts points, and so breaks a limit on demands."""
    return assign(instance.points, start.centers, instance.size_max, size_min=instance.size_min).labels


def stating(function, **support):
    def plugin(*arguments):
        return function(*arguments)

    plugin.supports = Support(**support)
    return plugin


def few_clusters_only(first, *others):
    assert len(first.size_max) < 1000
    return first.points[:1] if hasattr(first, "points") else [0] * first.n_clusters


def test_every_built_in_subroutine_claims_everything_and_so_is_tried_on_it():
    claims = [make.supports for package in (km, hmetric) for make in package.BUILTINS.values()]
    assert set(claims) == {Support(power=True, facilities=True)}


def test_a_plug_in_is_checked_on_what_it_claims():
    with pytest.warns(UserWarning, match=r"with demands.*Support\(demands=False\)"):
        check_refinement(shake)
    with pytest.raises(AssertionError, match="on an instance with demands"):
        check_refinement(stating(shake))
    with warnings.catch_warnings(action="error"):
        check_refinement(stating(shake, demands=False))


@pytest.mark.parametrize("check", [check_km, check_h])
def test_many_clusters_are_tried_only_where_they_are_claimed(check):
    check(few_clusters_only)
    check(stating(few_clusters_only, many_clusters=False))
    with pytest.raises(AssertionError, match="with many clusters"):
        check(stating(few_clusters_only))


@pytest.mark.parametrize("stage", ["km", "h", "refine"])
@pytest.mark.parametrize(
    ("lacks", "k", "options", "reason"),
    [
        ("demands", 2, {"size_max": 2000, "demands": 1}, "demands"),
        ("weights", 2, {"size_max": 2000, "sample_weight": 2}, "sample weights"),
        ("unequal_limits", 2, {"size_max": [1000, 1001]}, "limits that differ"),
        ("many_clusters", 1025, {"size_max": 2}, "more than 1,024 clusters"),
    ],
)
def test_solve_refuses_what_a_plug_in_does_not_support(stage, lacks, k, options, reason):
    with pytest.raises(Unavailable, match=f"plugin does not support {reason}"):
        solve(np.arange(2000), k, **options, **{stage: stating(pytest.fail, **{lacks: False})})


def test_a_method_may_decline_some_instances():
    assert check_method(equal_limits_only) is None


def test_a_refinement_may_return_labels_and_cannot_spoil_its_start():
    check_refinement(shuffle_in_place)
    line = np.arange(30.0)
    spoilt, plain = (solve(line, 3, 10, refine=option) for option in (shuffle_in_place, "none"))
    assert spoilt.labels.tolist() == plain.labels.tolist()
    best = solve(line, 3, 10, km=lambda instance, rng: line[:1, None], refine=lambda *_: np.arange(30) // 10)
    assert best.cost == pytest.approx(3 * 82.5)


@pytest.mark.parametrize(
    ("check", "subroutine", "rule"),
    [
        (check_km, lambda instance, rng: first_point(instance, Factor(1.0)), "declares λ₁ = 1"),
        (check_km, lambda instance, rng: replace(first_point(instance), cost=0.5), "its cost must be"),
        (
            check_km,
            lambda instance, rng: replace(first_point(instance), weights=np.array([1])),
            "do not match",
        ),
        (check_km, lambda instance, rng: np.random.default_rng().normal(size=(2, 2)), "same rng"),
        (
            check_h,
            lambda problem, rng: Placement(np.zeros(problem.n_clusters, int), Factor(1.0)),
            "declares λ₂ = 1",
        ),
        (check_h, lambda problem, rng: [0], "each of the 3 centres"),
        (check_h, spoil_weights, "must not change weights"),
        (check_method, dealt, "with unequal limits: its sizes must be"),
        (check_method, lambda problem, seed, time_limit: dealt(problem, None, None), "same seed"),
        (check_method, lambda *arguments: 1 + dealt(*arguments), "integer labels from 0 to 2"),
        (check_method, lambda problem, seed, time_limit: dealt(problem, seed, time_limit + 1), "TypeError"),
        (check_method, never_available, "unavailable on every instance: not installed"),
        (check_refinement, lambda instance, start, rng: replace(start, cost=0.0), "its cost must be"),
        (
            check_refinement,
            lambda instance, start, rng: replace(start, centers=start.centers + 1),
            "best ones",
        ),
        (check_refinement, lambda instance, start, rng: np.minimum(np.arange(12), 2), "outside their limits"),
    ],
)
def test_a_broken_rule_is_named(check, subroutine, rule):
    with pytest.raises(AssertionError, match=rule):
        check(subroutine)
