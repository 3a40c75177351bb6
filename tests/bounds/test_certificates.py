"""The checker confirms what the search proves, and refuses a false claim however it is dressed up."""

import ast
import io
import sys
import zipfile
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from sklearn.datasets import load_digits

import hckm
from hckm.bounds import schedule
from hckm.checker import reading
from hckm.checker.boxes import Offer, check_floor
from hckm.checker.verdict import verify
from hckm.cli import main
from helpers.partitions import cases

pytestmark = pytest.mark.usefixtures("counted_effort")
RNG = np.random.default_rng(0)
CLUMPS = RNG.normal(size=(130, 2)) + np.repeat([[0, 0], [10, 0], [3, 12]], [50, 45, 35], axis=0)
PROBLEMS = {
    "branching": {
        "X": CLUMPS,
        "n_clusters": 4,
        "size_max": 35,
        "gap": 0.25,
        "demands": RNG.uniform(0.9, 1.1, 130),
    },
    "cuts": {"X": CLUMPS * [3, 2.9] % 40, "n_clusters": 33, "size_max": 4, "gap": 0.04},
    "unequal": {"X": CLUMPS + 1e7, "n_clusters": 3, "size_max": [30, 50, 70], "size_min": [0, 45, 0]},
    "duplicates": {"X": CLUMPS.round(), "n_clusters": 5, "size_max": None},
    "amounts": {"X": CLUMPS[::3], "n_clusters": 9, "size_max": 40 / 3, "gap": 0.01}
    | {"demands": RNG.integers(1, 13, 44) / 3, "sample_weight": RNG.integers(4, size=44)},
    "axes": {
        "X": RNG.normal(size=(600, 9)) * 0.2 ** np.arange(9),
        "n_clusters": 8,
        "size_max": 80,
        "gap": 0.02,
    },
    "neighbors": {
        "X": np.random.default_rng(1).normal(size=(600, 8)) * [1, 1, *[0.018] * 6],
        "n_clusters": 8,
        "size_max": 80,
        "gap": 0.02,
    },
    "semidefinite": {"X": load_digits().data[:150], "n_clusters": 5, "size_max": 30, "gap": 0.005},
}


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    results = {}

    def prove(name):
        if name not in results:
            path = tmp_path_factory.mktemp("proofs") / name
            results[name] = path, hckm.optimum(**PROBLEMS[name], time_limit=20, certificate=path)
        return results[name]

    return prove


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_value_is_proved_again(name, proved):
    path, best = proved(name)
    verdict = verify(path)
    assert best.optimal
    assert verdict.method == best.method == (name if name == "semidefinite" else "centers")
    assert (verdict.cost, verdict.lower_bound) == pytest.approx((best.cost, best.lower_bound), rel=2e-8)


def test_the_examples_have_what_they_are_named_for(proved):
    branching, cuts, axes = (dict(np.load(proved(name)[0])) for name in ("branching", "cuts", "axes"))
    assert {1, 2} <= set(branching["tree"][:, 0])
    assert (cuts["fees"] > 0).any()
    assert len(axes["axes"]) < 9


def test_the_cost_is_right_where_no_float_lies_near_a_centroid(tmp_path):
    best = hckm.optimum(CLUMPS[:40] + 1e13, 4, 10, time_limit=2, gap=0.02, certificate=tmp_path / "proof")
    assert verify(tmp_path / "proof").cost == pytest.approx(best.cost, rel=1e-12)


def test_groups_of_points_have_a_certificate(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "MOST_POINTS", 100)
    monkeypatch.setattr(schedule, "centers_methods", lambda *arguments: [])
    bound = hckm.lower_bound(load_digits().data[:600], 8, None, gap=0.15, certificate=tmp_path / "proof")
    assert len(np.load(tmp_path / "proof")["caps"]) > 1
    assert verify(tmp_path / "proof").lower_bound == pytest.approx(bound.value, rel=2e-8)


@settings(max_examples=25)
@given(cases(max_points=14, max_clusters=5, dimensions=(1, 2, 3)))
def test_awkward_instances_are_verified(tmp_path_factory, case):
    path = tmp_path_factory.mktemp("proofs") / "proof"
    best = case.call(hckm.optimum, time_limit=0.3, gap=0.02, certificate=path)
    verdict = verify(path)
    assert verdict.cost == pytest.approx(best.cost)
    assert verdict.lower_bound is None or verdict.lower_bound <= case.call(hckm.optimum).cost


def changed(path, folder, change):
    arrays = dict(np.load(path))
    change(arrays)
    np.savez(folder / "changed.npz", **arrays)
    return folder / "changed.npz"


def shift_a_reward(arrays):
    """The sum stays, so only the boxes can tell."""
    arrays["rewards"][:, :2] += np.array([1, -1]) * arrays["cost"]


def drop_a_branch(arrays):
    arrays["tree"], arrays["planes"] = arrays["tree"][:-1], arrays["planes"][:-1]


def move_a_point(arrays):
    """Onto its centroid, with the cost and the coordinates to match."""
    own = np.flatnonzero(arrays["labels"] == 0)
    points, before = arrays["points"], len(own) * arrays["points"][own].var(axis=0).sum()
    points[own[0]] += 0.02 * (points[own].mean(axis=0) - points[own[0]])
    points[own[1]] = points[own].mean(axis=0)
    arrays["cost"] = arrays["cost"] + len(own) * points[own].var(axis=0).sum() - before
    arrays["value"] = np.minimum(arrays["value"], arrays["cost"])
    if "axes" in arrays:
        arrays["coordinates"] = (points - points.mean(axis=0)) @ arrays["axes"].T


def claim_the_cost(arrays):
    arrays["value"] = arrays["cost"]


def raise_the_floors(arrays):
    arrays["floors"] += arrays["cost"] / 10
    claim_the_cost(arrays)


def setting(name, change):
    return lambda arrays: arrays.update({name: np.asarray(change(arrays[name]))})


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        *((name, shift_a_reward, "floor does not hold") for name in ("branching", "cuts", "amounts")),
        *((name, raise_the_floors, "floor does not hold") for name in ("branching", "cuts", "amounts")),
        ("branching", drop_a_branch, "without a proof"),
        ("duplicates", move_a_point, "floor does not hold"),
        ("branching", claim_the_cost, "adds up to"),
        ("unequal", setting("upper", lambda upper: upper + 10), "floor does not hold|adds up to"),
        ("branching", setting("coordinates", lambda values: 1.01 * values), "adds up to"),
        ("branching", setting("axes", lambda axes: 1.01 * axes), "adds up to"),
        ("branching", setting("cost", lambda cost: 0.9999 * cost), "Its solution costs"),
        (
            "branching",
            setting("upper", lambda upper: upper // [2, 1, 1, 1] * [1, 2, 1, 1]),
            "cluster 0 has a load",
        ),
        ("branching", setting("labels", lambda labels: labels.clip(1)), "labels must be 0 to 3"),
        ("branching", setting("rewards", lambda rewards: np.nan * rewards), "'rewards' must be below"),
        ("branching", setting("floors", lambda floors: floors[1:]), "'floors' must be floats of shape"),
        ("branching", setting("version", lambda version: 2), "has format 2"),
        ("branching", setting("method", lambda method: np.array([{}])), "is a pickle"),
        ("branching", lambda arrays: arrays.pop("kinds"), "no array 'kinds'"),
        ("neighbors", setting("prices", lambda prices: 0 * prices), "adds up to"),
        ("neighbors", setting("prices", lambda prices: -prices), "price is negative"),
        ("cuts", setting("fees", lambda fees: -fees), "fee is negative"),
        ("cuts", setting("fees", lambda fees: 0 * fees), "floor does not hold"),
        ("semidefinite", claim_the_cost, "multipliers prove"),
        ("semidefinite", move_a_point, "multipliers prove"),
        ("semidefinite", setting("multipliers", lambda values: 2 * values), "multipliers prove"),
        ("semidefinite", setting("tolls", lambda tolls: 0 * tolls), "multipliers prove"),
        ("semidefinite", setting("tolls", lambda tolls: -tolls), "toll is negative"),
    ],
)
def test_a_false_claim_is_refused(name, change, reason, proved, tmp_path):
    with pytest.raises(ValueError, match=reason):
        verify(changed(proved(name)[0], tmp_path, change))


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 3), st.booleans())
def test_the_boxes_tell_the_least_reduced_cost_from_a_little_more(seed, d, amounts):
    rng = np.random.default_rng(seed)
    points, rewards, fees = rng.normal(size=(7, d)), rng.normal(2, 1, 7), rng.random(3)
    masses, loads = (rng.uniform(0.1, 3, 7), rng.integers(4, size=7) * 1.0) if amounts else np.ones((2, 7))
    sets, thresholds = np.array([np.arange(7) < 2, np.arange(7) < 4, np.arange(7) > 4]), rng.integers(1, 3, 3)
    offer, least = Offer(points, masses, loads, rewards, sets, thresholds, fees), Fraction(10**6)
    for chosen in map(np.array, product([False, True], repeat=7)):
        if 2 <= loads[chosen].sum() <= 4:
            offsets = points[chosen] - np.average(points[chosen], 0, masses[chosen])
            paid = fees @ np.maximum(sets @ (loads * chosen) - thresholds, 0)
            least = min(least, masses[chosen] @ np.square(offsets).sum(axis=1) + paid - rewards[chosen].sum())
    cell = np.array([points.min(axis=0), points.max(axis=0)])
    list(check_floor(offer, cell, 2, 4, least - 1e-6))
    if least < 10**6:
        with pytest.raises(ValueError, match="floor does not hold"):
            list(check_floor(offer, cell, 2, 4, least + 1e-6))


def test_the_checker_imports_only_numpy_and_the_standard_library():
    for path in Path(reading.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= {"numpy", *sys.stdlib_module_names}
            if isinstance(node, ast.ImportFrom):
                assert node.level == 1 or node.module.partition(".")[0] in sys.stdlib_module_names


def test_the_command_confirms_a_certificate(proved, capsys):
    assert main(["verify", str(proved("duplicates")[0])]) == 0
    assert "Verified: the solution is at most 0.0" in capsys.readouterr().out


def test_the_command_says_which_methods_it_does_not_cover(tmp_path, capsys):
    hckm.optimum([0, 1, 2, 3, 20, 21], 2, 3, certificate=tmp_path / "proof")
    assert main(["verify", str(tmp_path / "proof")]) == 1
    out, error = capsys.readouterr()
    assert "it meets the limits, and costs 206.66667" in out
    assert "Its method is 'subsets'" in error


def test_files_that_are_no_certificates_are_refused(proved, tmp_path, capsys, monkeypatch):
    content, header, path = proved("duplicates")[0].read_bytes(), io.BytesIO(), tmp_path / "file"
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    with zipfile.ZipFile(promising := io.BytesIO(), "w") as archive:
        archive.writestr("points.npy", header.getvalue())
    flipped = content[:400] + bytes([content[400] ^ 255]) + content[401:]
    for damaged in (b"", b"x,y\n1,2\n", content[: len(content) // 2], flipped, promising.getvalue()):
        path.write_bytes(damaged)
        assert main(["verify", str(path)]) == 1
        assert f"{path} is refused." in capsys.readouterr().err
    monkeypatch.setattr(reading, "MOST_BYTES", 1000)
    with pytest.raises(ValueError, match="the limit is 1,000"):
        verify(proved("duplicates")[0])


def test_a_path_that_cannot_be_written_is_refused_before_the_work(tmp_path):
    def progress(method, share):
        raise AssertionError("The work has begun.")

    with pytest.raises(FileNotFoundError, match="missing/proof"):
        hckm.lower_bound(CLUMPS, 4, 40, certificate=tmp_path / "missing" / "proof", progress=progress)
    with pytest.raises(ValueError, match="name of a file"):
        hckm.optimum(CLUMPS, 4, 40, time_limit=1, certificate=tmp_path, progress=progress)


def test_a_refusal_leaves_an_earlier_file_as_it_was(tmp_path):
    (tmp_path / "proof").write_text("earlier")
    with pytest.raises(hckm.TooLarge):
        hckm.optimum(CLUMPS, 4, 40, certificate=tmp_path / "proof")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
