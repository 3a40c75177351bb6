"""The paired table's statistics: by hand, against SciPy, and on simulated runs."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hckm_experiments.report.analysis.pairing import Pairing
from hckm_experiments.report.analysis.significance import difference, fewest_units, holm, with_verdicts

_FINDINGS = ["lower cost", "higher cost"]


def compared(log_costs, by="across_instances"):
    """``log_costs`` is by study, configuration, instance and seed. Configuration 0 is the baseline."""
    study, configuration, instance, seed = np.indices(log_costs.shape).reshape(4, -1)
    runs = pd.DataFrame(
        {"instance_id": instance, "problem": instance, "seed": seed, "status": "ok", "ok": True}
    )
    runs = runs.assign(configuration=100 * study + configuration, cost=np.exp(log_costs).ravel(), seconds=1.0)
    runs = runs.assign(
        machine="A",
        m=6,
        k=2,
        budget=None,
        time_limit=None,
        wall_seconds=1.0,
        cpu_seconds=1.0,
        **{"provenance.threads": 1},
    )
    names = [name for name in runs["configuration"].unique() if name % 100]
    return getattr(Pairing(runs, [(name, name - name % 100) for name in names]), by)()


def simulated(rng, shape, interaction, noise):
    """No configuration is better on average, but each may suit an instance far better than the others do."""
    sizes = rng.normal(0, 3, (shape[0], 1, shape[2], 1))
    return sizes + interaction * rng.standard_t(3, (*shape[:3], 1)) + noise * rng.exponential(size=shape)


def is_plausible(errors, rate):
    return stats.binomtest(int(errors.sum()), len(errors), rate, alternative="greater").pvalue > 0.01


def test_the_estimate_and_the_test_are_scipys():
    logs = np.log([0.9, 0.95, 1.02, 0.8, 0.99, 0.93, 1.0])
    found = difference(logs)
    interval = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
    assert (found.cost_ratio_low, found.cost_ratio_high) == pytest.approx(tuple(interval))
    assert found.cost_ratio == pytest.approx(stats.gmean(np.exp(logs)))
    assert (found.wins, found.ties, found.losses) == (5, 1, 1)
    # Of the 64 ways to sign six ranks, three sum to at most the 2 of the one loss.
    assert found.p_value == pytest.approx(2 * 3 / 64)


def test_holms_correction_by_hand():
    corrected = holm(pd.Series([0.04, np.nan, 0.01, 0.03, 0.5]))
    assert list(corrected) == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.5], nan_ok=True)


@pytest.mark.parametrize("tests", [1, 3, 36])
def test_too_few_is_said_exactly_where_unanimity_could_not_decide(tests):
    for units, verdict in (
        (fewest_units(tests) - 1, "too few instances"),
        (fewest_units(tests), "lower cost"),
    ):
        row = vars(difference(-np.linspace(0.1, 0.2, units)))
        assert set(with_verdicts(pd.DataFrame([row] * tests), "instances")["verdict"]) == {verdict}


@pytest.mark.parametrize(("interaction", "seeds"), [(0, 3), (0.1, 40)])
def test_runs_with_no_true_difference_err_at_the_stated_rate(interaction, seeds):
    rows = compared(simulated(np.random.default_rng(0), (200, 2, 10, seeds), interaction, noise=0.01))
    assert is_plausible(rows["p_value"] <= 0.05, 0.05)
    assert is_plausible((rows["cost_ratio_low"] > 1) | (rows["cost_ratio_high"] < 1), 0.05)
    assert (rows["p_value"] <= 0.05).any()


def test_pooling_the_seeds_would_fail_that_simulation():
    logs = simulated(np.random.default_rng(0), (200, 2, 10, 40), interaction=0.1, noise=0.01)
    pooled = stats.ttest_1samp((logs[:, 1] - logs[:, 0]).reshape(200, -1), 0, axis=1)
    assert (pooled.pvalue <= 0.05).mean() > 0.5


def test_the_rate_holds_for_a_whole_table():
    means = simulated(np.random.default_rng(1), (100, 7, 14, 5), interaction=0.1, noise=0.01).mean(axis=3)
    tables = [
        with_verdicts(pd.DataFrame([vars(difference(own - study[0])) for own in study[1:]]), "instances")
        for study in means
    ]
    assert is_plausible(np.array([table["verdict"].isin(_FINDINGS).any() for table in tables]), 0.05)
    assert not is_plausible(np.array([(table["p_value"] <= 0.05).any() for table in tables]), 0.05)


def test_a_true_difference_is_found():
    logs = simulated(np.random.default_rng(2), (1, 3, 12, 5), interaction=0.003, noise=0.01)
    rows = compared(logs + np.log([1, 0.95, 1.05])[:, None, None])
    assert list(rows["verdict"]) == _FINDINGS
    assert list(rows["cost_ratio"]) == pytest.approx([0.95, 1.05], abs=0.01)


def test_many_seeds_speak_for_their_own_instance_alone():
    logs = simulated(np.random.default_rng(3), (1, 2, 2, 100), interaction=0, noise=0.01)
    logs[0, 1] -= 0.1
    assert list(compared(logs)["verdict"]) == ["too few instances"]
    assert list(compared(logs, "by_instance")["verdict"]) == ["lower cost"] * 2


@pytest.mark.parametrize("values", [[-0.02] * 7 + [-0.01, 0.02], [0.01, 0.01, -0.01, 0.03, 0.03, 0.02, 0.0]])
def test_the_test_is_exact_with_tied_ranks(values):
    untied = np.array([value for value in values if value])
    ranks = stats.rankdata(np.abs(untied))
    sums = np.abs(np.array(list(itertools.product([-1, 1], repeat=len(untied)))) @ ranks)
    blurred = values * (1 + 1e-12 * np.arange(len(values)))  # as the logarithms of equal ratios are
    assert difference(blurred).p_value == pytest.approx((sums >= abs(np.sign(untied) @ ranks)).mean())
