"""Wrote ``stored/``, when run by the release: python store.py CHECKOUT_OF_THE_RELEASE NEW_FOLDER"""

import inspect
import json
import os
import pickle
import shutil
import sys
import tempfile
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import numpy as np
import yaml

import hckm
from hckm.refine import Auto, Lloyd, Search
from hckm_experiments.records import load_runs, read_records, write_compact
from hckm_experiments.running import sweep

LIBRARY = ("km", "hmetric", "refine", "bounds", "tables", "plotting", "testing")
SUITE = ("baselines", "instances", "methods", "records", "running", "worst_case")
WITH_ALL = ["hckm", *(f"hckm.{name}" for name in LIBRARY), *(f"hckm_experiments.{name}" for name in SUITE)]
BY_PATH = {
    "hckm.assignment.exact": "Assignment",
    "hckm.bounds.exact": "Optimum",
    "hckm.bounds.lower": "LowerBound",
    "hckm.checks": "amount_vector generator name_of option point_array point_values real_number "
    "refuse_masked require_memory size_vector whole_number",
    "hckm.errors": "InfeasibleInstance NoSolutionFound TooLarge Unavailable",
    "hckm.machine": "available_memory core_count cpu_seconds thread_count thread_limit",
    "hckm.typing": "FloatArray IntArray SizeLimit Vectors",
}
NEVER_CALLED = ("KMSubroutine", "HSubroutine", "Refinement", "Summary")

POINTS = np.random.default_rng(0).normal(size=(18, 2)) + np.repeat([[0, 0], [30, 0], [0, 30]], 6, axis=0)
DEMANDS, WEIGHTS = np.tile([0.5, 1.0, 2.5], 6), np.tile([1.0, 3.0], 9)


def signature(function):
    """The parameters that a call can give by position, those that it can name, and those that it must."""
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return {
        "positional": " ".join(p.name for p in named if p.kind is p.POSITIONAL_OR_KEYWORD),
        "keyword": " ".join(p.name for p in named if p.kind is p.KEYWORD_ONLY),
        "required": " ".join(p.name for p in named if p.default is p.empty),
    }


def signatures():
    listed = {name: import_module(name).__all__ for name in WITH_ALL}
    for module, names in (listed | {module: names.split() for module, names in BY_PATH.items()}).items():
        for name in names:
            value = getattr(import_module(module), name)
            is_class = inspect.isclass(value) and not issubclass(value, Exception)
            called = (is_class or inspect.isfunction(value)) and name not in NEVER_CALLED
            yield f"{module}:{name}", signature(value) if called else None
            for member in vars(value) if is_class else ():
                method = getattr(value, member, None)
                if not member.startswith(("_", "set_")) and inspect.isroutine(method) and callable(method):
                    yield f"{module}:{name}.{member}", signature(method)


def options(checkout):
    """The config files that are new or changed since the release before."""
    before = json.loads((checkout / "tests/released/stored/conf.json").read_text())
    for path in sorted({*checkout.glob("conf/*.yaml"), *checkout.glob("conf/*/*.yaml")}):
        name, option = path.relative_to(checkout / "conf").as_posix()[:-5], yaml.safe_load(path.read_text())
        if not name.startswith("study/") and option != before.get(name):
            yield name, option


def estimators():
    lloyd = Lloyd(50, 0.0)
    cases = {
        "auto": ({"refine": Auto(lloyd)}, {}),
        "search": ({"refine": Search(5, lloyd), "size_max": [6, 7, 8], "size_min": 2}, {}),
        "lloyd": ({"refine": lloyd}, {}),
        "float32": ({}, {}),
        "demands": ({"refine": Auto(), "size_max": 8.5, "size_min": 0.5}, {"demands": DEMANDS}),
        "weights": ({"refine": lloyd}, {"sample_weight": WEIGHTS}),
        "both": ({"refine": Search(5), "size_max": 8.5}, {"demands": DEMANDS, "sample_weight": WEIGHTS}),
    }
    for name, (given, amounts) in cases.items():
        model = hckm.CapacitatedKMeans(**{"n_clusters": 3, "size_max": 7, "random_state": 0, **given})
        points = POINTS.astype(np.float32) if name == "float32" else POINTS
        unfitted = pickle.dumps(model)
        model.fit(points, **amounts)
        paths = {Auto: "lloyd.max_iter lloyd.tol", Search: "trials lloyd.max_iter", Lloyd: "max_iter tol"}
        parameters = [f"refine.{path}" for path in paths.get(type(model.refine), "").split()]
        fit = "labels_ cluster_centers_ inertia_ n_iter_ n_features_in_ guarantee_.status"
        yield name, {
            "points": points,
            "amounts": amounts,
            "unfitted": unfitted,
            "fitted": pickle.dumps(model),
            "parameters": values(model, " ".join(["n_clusters size_min size_max", *parameters])),
            "attributes": values(model, fit),
        }  # fmt: skip


def values(holder, paths):
    return {path: attrgetter(path)(holder) for path in paths.split()}


def answers():
    plain = hckm.solve(POINTS, 3, 7, h="enumerate", km="hsu")
    loaded = hckm.solve(POINTS, 3, 8.5, demands=DEMANDS, sample_weight=WEIGHTS)
    solution = (
        "labels centers cost cost_h sizes loads costs timings cpu_timings history placement n_iter "
        "representing_set.sites representing_set.weights representing_set.regions representing_set.cost "
        "guarantee.status guarantee.paper guarantee.recentered guarantee.lambda1.value"
    )
    assignment = hckm.assign(POINTS, plain.centers, [6, 9, 9], demands=DEMANDS)
    for name, answer, paths in [
        ("solution", plain, solution),
        ("solution_with_demands", loaded, solution),
        ("assignment", assignment, "labels cost prices lower_bound gap"),
        ("lower_bound", hckm.lower_bound(POINTS[::2], 3, 3), "value method cost gap"),
        ("optimum", hckm.optimum(POINTS[::2], 3, 3), "labels cost method"),
    ]:
        yield name, {"pickled": pickle.dumps(answer), "attributes": values(answer, paths)}


def results(target):
    def run(output, overrides):
        sweep(["keep_labels=true", "references.effort=0", *overrides.split()], output, config_dir="mine")

    run(target, "instance=orders method=algorithm1,dealt,gives_up,broken")
    run(target, "instance=tiny method=algorithm1,random_start budget=0.05")
    run("packed", "instance=iris refine=shaking,none seeds=2")
    run("packed", "instance=parcels size_max=1.05,0.65")
    write_compact(read_records("packed"), target / "packed.jsonl.gz")
    shutil.rmtree(target / ".work")
    for lock in target.glob("references/*.lock"):
        lock.unlink()
    return load_runs(target)


def write_json(path, entries):
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in entries)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(checkout, target):
    target.mkdir()
    write_json(target / "signatures.json", signatures())
    write_json(target / "conf.json", options(checkout))
    (target / "estimators.pickle").write_bytes(pickle.dumps(dict(estimators())))
    (target / "answers.pickle").write_bytes(pickle.dumps(dict(answers())))
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(Path(__file__).parent / "mine", Path(folder, "mine"))
        os.chdir(folder)
        results(target / "results").to_csv(target / "load_runs.csv", index=False)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
