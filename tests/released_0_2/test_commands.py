"""The flags, config keys and options that the release added, and a user's own methods in a sweep."""

import inspect
import io
import json
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hydra.utils import get_object, instantiate

from hckm_experiments.records import load_runs, read_records, verify_record

CONF = json.loads((Path(__file__).parent / "stored" / "conf.json").read_text())
OPTIONS = [name for name in CONF if name != "config"]
COST = 162 / 2 + 130 * 3 / 4  # of the only partition of the orders that fits


def groups(table, column):
    return sorted(sorted(values) for _, values in table.groupby("cluster")[column])


def test_cluster_with_demands_and_weights(home, command):
    flags = "--demand kg --weight priority --size-max 1.05 --certify --plot picture.svg"
    printed = command(f"hckm cluster mine/orders.csv {flags}")
    table = pd.read_csv(io.StringIO(printed.out))
    assert table.columns.tolist() == ["name", "x", "y", "kg", "priority", "cluster"]
    assert groups(table, "name") == [["a", "c"], ["b", "d"]]
    assert all(line in printed.err for line in ("Demands: 1, 1", f"Cost: {COST}", "Certificate: "))
    assert "<svg" in Path("picture.svg").read_text(encoding="utf-8")
    command("hckm cluster mine/orders.csv --demand kg --size-max 0.65", code=1)


def test_a_routing_file_brings_its_demands_and_its_capacity(home, command):
    command("hckm cluster mine/round.vrp -o routes.csv")
    assert groups(pd.read_csv("routes.csv"), "demand") == [[3, 7], [4, 6]]
    command("hckm cluster mine/round.vrp --size-max 20 -o one.csv")
    assert groups(pd.read_csv("one.csv"), "demand") == [[3, 4, 6, 7]]


def test_every_new_option_and_key_is_still_there(home, command):
    mounts = [f"+{name.replace('/', f'@option{number}=')}" for number, name in enumerate(OPTIONS)]
    config = yaml.safe_load(command("hckm-run --cfg job", *mounts).out)
    assert set(config) >= set(CONF["config"]) - {"defaults", "hydra"}
    for number, name in enumerate(OPTIONS):
        assert set(config[f"option{number}"]) >= set(CONF[name]), name
    studies = command("hckm-reproduce --help").out.replace(",", " ").split()
    assert {"demands", "embeddings", "many_clusters", "unequal_limits"} <= set(studies)


@pytest.mark.parametrize("name", OPTIONS)
def test_every_new_target_takes_its_copied_parameters(home, name):
    option = dict(CONF[name])
    if name.startswith("method/"):
        assert callable(instantiate(option))
        return
    loader = get_object(option.pop("_target_"))
    takes_k = "k" in inspect.signature(loader).parameters
    given = {key: value for key, value in option.items() if key != "slack" and (key != "k" or takes_k)}
    if "folder" in given:  # The published files are not at hand, so the loader gets as far as looking.
        with pytest.raises((ValueError, OSError), match=given.get("name", "model.safetensors")):
            loader(**given | {"folder": str(home)})
        return
    loaded = loader(**given | ({"path": "mine/orders.csv"} if "path" in given else {}))
    points = getattr(loaded, "points", loaded)
    assert points.shape == (option.get("n", len(points)), option.get("d", points.shape[1]))


def test_own_methods_under_a_budget(home, command):
    command(
        "hckm-run --config-dir mine -m instance=blobs n=12 k=2 size_max=6 refine=shaking refine.tries=3 "
        "method=algorithm1,random_start,dealt,lopsided,best_of_three budget=0.05 keep_labels=true "
        "references.effort=null demands_dir=null embeddings_dir=null objective=cost output=out"
    )
    records = {record["method"]: record for record in read_records("out")}
    assert set(records) == {"algorithm1", "random_start", "dealt", "lopsided", "best_of_three"}
    for name, record in records.items():
        assert (record["status"], record["budget"]) == ("ok", 0.05)
        assert record["restarts"] >= 1
        assert record["history"][-1][1] == record["cost"]
        assert (record["ignores_capacity"], record["feasible"]) == (name == "lopsided", name != "lopsided")
        verify_record(record)
    assert (records["dealt"]["labels"], records["dealt"]["n_iter"]) == ([0, 1] * 6, 7)
    runs = load_runs("out").set_index("method")
    assert (runs.loc["random_start", "method.steps"], runs.loc["algorithm1", "refine.tries"]) == (10, 3)
    assert runs["ratio_best_known"].drop("lopsided").min() == pytest.approx(1)


def test_a_sweep_with_demands_and_every_way_to_end_without_failing(home, command, mine):
    command(
        "hckm-run -m --config-dir mine instance=file instance.path=mine/orders.csv instance.demand=kg "
        "instance.weight=priority k=2 size_max=1.05,0.65 method=algorithm1,kmeanspp_lloyd,dealt,gives_up "
        "keep_labels=true references.effort=0 output=out"
    )
    runs = load_runs("out").set_index(["size_max", "method"]).sort_index()
    assert set(runs.loc[0.65, "status"]) == {"infeasible_instance"}
    runs = runs.loc[1.05]
    assert runs["status"].to_dict() == {
        "algorithm1": "ok",
        "kmeanspp_lloyd": "ok",
        "dealt": "skipped",
        "gives_up": "no_solution_found",
    }
    stated = ["total_demand", "total_weight", "cost", "optimum", "ratio_best_known", "ratio_certified"]
    assert runs.loc["algorithm1", stated].tolist() == pytest.approx([2, 6, COST, COST, 1, 1])
    data = mine.parcels()
    for record in read_records("out"):
        if record["status"] == "ok":
            verify_record(record, data.points, demands=data.demands, sample_weight=data.sample_weight)


def test_tuning_a_users_method(home, command):
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper")
    command(
        "hckm-run --config-dir mine -m hydra/sweeper=optuna hydra.sweeper.n_trials=2 "
        "hydra.sweeper.sampler.seed=0 instance=tiny method=random_start method.steps=range(1,9) "
        "references.effort=null output=tuned"
    )
    best = yaml.safe_load(Path("tuned/optimization_results.yaml").read_text())
    assert best["best_value"] == pytest.approx(load_runs("tuned")["cost"].min())
    assert 1 <= best["best_params"]["method.steps"] <= 9
