"""Functions that exist only in a cell are swept, resumed and versioned, in a real IPython kernel."""

import re
import threading
from contextlib import contextmanager
from functools import partial

import pytest
from jupyter_client.manager import KernelManager

from hckm_experiments.records import load_runs
from hckm_experiments.records.fingerprint import fingerprint
from hckm_experiments.running import sweep
from helpers.manual import DOCS

PATIENCE = 600  # seconds
DEFINING, REPORTING = re.findall(
    r"^```python\n(.*?)^```", (DOCS / "notebooks.md").read_text("utf-8"), re.M | re.S
)
CELL = """
import numpy as np
from dataclasses import dataclass
TRIES, WEIGHTS, NAMES = 3, np.ones(4), {"a", "b", "c"}
def helper(depth):
    return TRIES if not depth else helper(depth - 1)
@dataclass(frozen=True)
class Sites:
    count: int = 2
    @property
    def twice(self):
        return 2 * self.count
    def __call__(self, instance, rng):
        return [instance.points * WEIGHTS[i] for i in range(helper(2)) if i in {"x", "y"} | NAMES]
option = Sites(5)
"""


@contextmanager
def kernel(folder):
    """Gives a function that runs a cell, and returns what it printed or showed."""
    manager = KernelManager(transport="ipc", ip=str(folder / "k"), connection_file=str(folder / "k.json"))
    manager.start_kernel(cwd=folder)
    client = manager.blocking_client()
    client.start_channels()

    def run(cell):
        shown = []
        reply = client.execute_interactive(cell, output_hook=shown.append, timeout=PATIENCE)["content"]
        assert reply["status"] == "ok", "\n".join(reply["traceback"])
        return "".join(
            message["content"].get("text", "") + " ".join(message["content"].get("data", []))
            for message in shown
        )

    try:
        client.wait_for_ready(PATIENCE)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_the_page_on_notebooks_in_two_kernels(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nb")  # The path of a socket must be short.
    with kernel(folder) as run:
        assert "12 runs: 12 ok." in run(DEFINING)
    with kernel(folder) as run:
        assert "(12 had finished before)" in run(f"sites = problem = 1\n# A remark\n{DEFINING}")
        assert "(6 had finished before)" in run(DEFINING.replace("range(tries)", "range(3 * tries)"))
        said = run(REPORTING)
        assert "kmeanspp / mine / none" in said
        assert "6 older runs are left out, from before a change to in_memory.h_mine" in said
        assert "image/png" in run("draw_figure('paired', 'out')")
        assert run("print(len(paired_table('out', all_versions=True)))") == "2\n"
    assert (folder / "frontier.pdf").stat().st_size
    assert set(load_runs(folder / "out")["h.tries"].dropna()) == {20}


def version_of(cell):
    exec(cell, namespace := {"__name__": "__main__"})
    return fingerprint(namespace["option"])[0]


@pytest.mark.parametrize(
    "edit",
    [
        ("= 3,", "= 4,"),
        ("ones", "zeros"),
        ('"c"', '"d"'),
        ("- 1", "- 2"),
        ("2 * self", "3 * self"),
        ("(5)", "(6)"),
    ],
)
def test_an_edit_to_anything_that_it_uses_is_a_new_version(edit):
    assert version_of(CELL) == version_of(f"points = 1\n\n{CELL}") != version_of(CELL.replace(*edit))


def test_every_group_takes_options_and_an_imported_module_counts(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_tools.py").write_text("FIRST = 0")

    def first_points(instance, rng, count=2):
        import my_tools

        return instance.points[my_tools.FIRST :][:count]

    def one_cluster(problem, seed, time_limit):
        return [0] * 4

    one_cluster.ignores_capacity = True
    options = {
        "km": {"first": first_points},
        "refine": {"same": lambda instance, start, rng: start},
        "method": {"lump": one_cluster},
        "instance": {"four": [[0.0], [1], [5], [6]]},
    }
    overrides = ["instance=four", "k=2", "method=algorithm1,lump", "km=first", "km.count=2,3", "refine=same"]
    overrides.append("references.effort=null")
    assert sweep(overrides, tmp_path / "out", options=options).counts == {"ok": 3}
    (tmp_path / "my_tools.py").write_text("FIRST = 1 # edited")
    assert "(1 had finished before)" in str(sweep(overrides, tmp_path / "out", options=options))
    assert set(load_runs(tmp_path / "out")["m"].dropna()) == {2, 3}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hh": {"mine": min}}, "for each of instance, method"),
        ({"h": min}, "dictionary of names"),
        ({"h": {"greedy": min}}, "built-in option"),
        ({"h": {"my own": min}}, "letters, digits"),
        ({"h": {"mine": 3}}, "a function or a class"),
        ({"h": {"mine": (lambda lock: lambda problem, rng: lock)(threading.Lock())}}, "cannot be sent.*lock"),
    ],
)
def test_wrong_options_are_explained(tmp_path, options, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(["h=mine"], tmp_path, options=options)


def test_a_target_in_the_notebook_itself_is_told_the_way(tmp_path):
    with pytest.raises(ValueError, match=r"cannot import __main__\.place.*options="):
        sweep(["h._target_=__main__.place"], tmp_path)


def test_bound_values_are_settings_a_cached_helper_arrives_and_an_error_has_its_place(tmp_path):
    exec(
        "import functools\n"
        "@functools.lru_cache\n"
        "def rows(count): return list(range(count))\n"
        "def sites(instance, rng, count=3):\n"
        "    share = 1 / count\n"
        "    return instance.points[rows(count)]",
        cell := {"__name__": "__main__"},
    )
    for count in (4, 0):
        options = {"km": {"mine": partial(cell["sites"], count=count)}}
        summary = sweep(["km=mine", "references.effort=null"], tmp_path, options=options)
    assert "line 5 of the cell with sites" in str(summary)
    runs = load_runs(tmp_path).set_index("km.count")
    assert (runs.loc[4, "m"], runs["code"].nunique()) == (4, 1)
