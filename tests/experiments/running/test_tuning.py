"""Hydra's Optuna sweeper, for real."""

from importlib.util import find_spec

import pytest
import yaml

from hckm_experiments.records import load_runs
from hckm_experiments.running import sweep
from helpers.sweeping import SMALL

pytestmark = [
    pytest.mark.skipif(not find_spec("hydra_plugins.hydra_optuna_sweeper"), reason="needs hckm[tuning]"),
    pytest.mark.usefixtures("no_isolation"),
]
OPTUNA = [*SMALL, "hydra/sweeper=optuna", "hydra.sweeper.sampler.seed=0", "hydra.sweeper.n_trials=4"]
OVERSAMPLING = "km.oversampling=interval(1,6)"


def result(output):
    return yaml.safe_load((output / "optimization_results.yaml").read_text())


def test_the_best_trial_has_the_least_mean_cost_and_the_same_command_resumes(tmp_path):
    summary = sweep([*OPTUNA, OVERSAMPLING, "seeds=2"], tmp_path)
    means = load_runs(tmp_path).groupby("km.oversampling").cost.mean()
    assert (summary.ok, summary.counts, means.nunique() > 1) == (True, {"ok": 8}, True)
    assert result(tmp_path)["best_value"] == pytest.approx(means.min())
    best = result(tmp_path)["best_params"]["km.oversampling"]
    assert means[best] == means.min()
    assert f"Best trial: km.oversampling={best} " in str(summary)
    assert "8 had finished before" in str(sweep([*OPTUNA, OVERSAMPLING, "seeds=2"], tmp_path))


def test_a_trial_that_fails_or_repeats_does_not_end_the_search(tmp_path, plugins, monkeypatch):
    monkeypatch.chdir(tmp_path)
    summary = sweep([*OPTUNA, "km=raises,kmeanspp", "hydra.sweeper.n_trials=6"], tmp_path, config_dir=plugins)
    assert (summary.counts, summary.stopped) == ({"ok": 1, "error": 1}, None)
    assert result(tmp_path)["best_params"] == {"km": "kmeanspp"}


def test_cost_against_time_gives_the_trials_that_none_beats_in_both(tmp_path):
    both = ["objective=[cost,seconds]", "hydra.sweeper.direction=[minimize,minimize]"]
    assert sweep([*OPTUNA, OVERSAMPLING, *both], tmp_path).ok
    pairs = load_runs(tmp_path)[["cost", "seconds"]].to_numpy()
    front = [pair.tolist() for pair in pairs if (pairs <= pair).all(axis=1).sum() == 1]
    assert sorted(trial["values"] for trial in result(tmp_path)["solutions"]) == sorted(front)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("objective=speed", "cost, seconds or"),
        ("objective=[cost,seconds]", r"direction=\[minimize,minimize\]"),
        ("hydra.sweeper.direction=maximize", "minimised"),
    ],
)
def test_a_bad_objective_runs_nothing(tmp_path, override, message):
    with pytest.raises(ValueError, match=message):
        sweep([*OPTUNA, OVERSAMPLING, override], tmp_path)
    assert not (tmp_path / "runs").exists()


def test_searching_over_instances_is_warned_of(tmp_path, caplog):
    sweep([*OPTUNA, "k=2,3", "hydra.sweeper.n_trials=1"], tmp_path)
    assert "takes k for a parameter to tune" in caplog.text


def test_a_study_can_be_stored(tmp_path):
    import optuna

    storage = f"sqlite:///{tmp_path}/study.db"
    stored = [f"hydra.sweeper.storage={storage}", "hydra.sweeper.study_name=ours"]
    assert sweep([*OPTUNA, OVERSAMPLING, *stored], tmp_path).ok
    assert len(optuna.load_study("ours", storage).trials) == 4
