"""A solution says what ran, and each search can be held fixed."""

from functools import partial

import numpy as np
import pytest

import hckm
from hckm import plan, refine
from hckm.errors import Unsupported
from hckm.km import HsuTelgarsky, LocalSearch

X = np.random.default_rng(0).random((3000, 2))
DEMANDS = np.arange(200) % 7 + 1


@pytest.fixture
def wide(monkeypatch):
    """A small table that the plan takes for embeddings."""
    monkeypatch.setattr(plan, "is_wide", lambda instance: True)
    return np.random.default_rng(0).normal(size=(600, 70))


def searches_of(solution):
    return [word.lower() for word in solution.plan["refine"].split("; ") if word.lower() in refine.BUILTINS]


def test_the_plan_names_each_stage_and_is_printed():
    solution = hckm.solve(X[:90], 3, 30)
    assert solution.plan == {
        "km": "KMeansPP",
        "h": "Greedy",
        "partition": "dense flow",
        "update": "centroids",
        "refine": "Auto; Relocation; dense flow",
    }
    assert all(words in str(solution) for words in solution.plan.values())


def test_the_plan_changes_between_256_and_257_clusters():
    below, above = (hckm.solve(X, k, 12) for k in (256, 257))
    assert (below.plan["h"], above.plan["h"]) == ("Greedy", "Greedy; in parts of the sites")
    assert ["sparse flow" in solution.plan["refine"] for solution in (below, above)] == [False, True]
    assert searches_of(below) == searches_of(above) == ["auto", "relocation", "chains"]


def test_small_clusters_in_many_dimensions_are_annealed_first():
    solution = hckm.solve(np.random.default_rng(0).normal(size=(200, 9)), 40, 5)
    assert searches_of(solution) == ["auto", "minibatch", "relocation", "chains"]


def test_the_plan_tells_of_stand_ins():
    found = hckm.solve(X[:200], 5, 170, demands=DEMANDS).plan
    assert all("stand-in" in found[stage] for stage in ("km", "h"))
    assert found["partition"] == "fractional flow and packing; dense flow"
    assert found["refine"].startswith("Auto; Metropolis")


@pytest.mark.parametrize("km", [HsuTelgarsky, LocalSearch])
def test_the_plan_tells_which_candidates_were_tried(km):
    every, some = (hckm.solve(X[:90], 3, 30, km=km(candidates=count)).plan["km"] for count in (None, 5))
    assert (every, some) == (f"{km.__name__}; all candidates", f"{km.__name__}; sampled candidates")


def test_the_plan_names_a_users_function_and_what_it_calls():
    def mine(instance, start, rng, long):
        return refine.Chains(long, trials=2)(instance, start, rng)

    assert (
        hckm.solve(X[:90], 3, 30, refine=partial(mine, long=True)).plan["refine"].startswith("mine; Chains")
    )


def test_a_search_that_did_not_run_is_not_named():
    assert hckm.solve(X, 8, 400, time_limit=1e-9).plan["refine"] == "Auto; no search, since the time was up"


def test_step_11_and_lloyd_use_one_flow_on_wide_data(wide):
    found = hckm.solve(wide.astype(np.float32), 5, 120, refine="lloyd").plan
    assert (found["partition"], found["refine"]) == ("wide flow", "Lloyd; wide flow")


@pytest.mark.parametrize(
    ("name", "n", "k", "options"),
    [
        ("relocation", 400, 8, {"size_max": 55}),
        ("metropolis", 200, 5, {"size_max": 170, "demands": DEMANDS}),
    ],
)
def test_auto_and_search_only_choose_among_the_named_searches(name, n, k, options):
    for chooser, chosen in (("auto", name), (refine.Search(4), refine.BUILTINS[name](long=True, trials=4))):
        first, second = (hckm.solve(X[:n], k, refine=option, **options) for option in (chooser, chosen))
        np.testing.assert_array_equal(first.labels, second.labels)
        assert first.cost < first.costs["update"]


def test_auto_on_very_many_full_clusters_is_chains():
    auto, named = (hckm.solve(X[:2060], 1030, 2, refine=option) for option in ("auto", "chains"))
    np.testing.assert_array_equal(auto.labels, named.labels)


def test_auto_on_wide_data_is_minibatch(wide):
    auto, named = (hckm.solve(wide, 5, 120, refine=option) for option in ("auto", "minibatch"))
    np.testing.assert_array_equal(auto.labels, named.labels)
    assert searches_of(auto) == ["auto", "minibatch"]


@pytest.mark.parametrize("name", ["relocation", "chains", "minibatch", "metropolis"])
@pytest.mark.parametrize("k", [6, 257])
def test_a_named_search_runs_where_the_plan_would_choose_another(name, k):
    solution = hckm.solve(X[:1200], k, 1200 // k + 1, refine=name)
    assert searches_of(solution) == ([name, "relocation"] if name == "metropolis" else [name])
    assert solution.cost < solution.costs["update"]


@pytest.mark.parametrize("name", ["relocation", "minibatch"])
def test_a_search_refuses_what_it_does_not_support_before_any_work(name):
    with pytest.raises(Unsupported, match="does not support demands\\."):
        hckm.solve(X[:200], 5, 170, demands=DEMANDS, sample_weight=DEMANDS, km=pytest.fail, refine=name)


@pytest.mark.parametrize(("options", "rule"), [({"long": 3}, "True or False"), ({"trials": 0}, "at least 1")])
def test_a_search_checks_its_parameters(options, rule):
    with pytest.raises(ValueError, match=rule):
        refine.Chains(**options)


def test_the_search_with_demands_heeds_its_lloyd():
    options = (refine.Auto(refine.Lloyd(max_iter=1)), refine.Auto())
    short, usual = (hckm.solve(X[:200], 5, 170, demands=DEMANDS, refine=option) for option in options)
    assert short.n_iter == 1 < usual.n_iter
