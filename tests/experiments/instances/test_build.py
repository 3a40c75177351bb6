import math

import numpy as np
import pytest
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

import hckm
from hckm_experiments.instances import synthetic
from hckm_experiments.instances.build import build_problem, with_shape

IRIS = {"_target_": "hckm_experiments.instances.real.table", "name": "iris"}


def built(*overrides):
    with initialize_config_module("hckm_conf", version_base="1.3"):
        config = OmegaConf.to_container(compose("config", list(overrides)), resolve=True)
    return build_problem(with_shape(config["instance"], config))


@pytest.mark.parametrize(
    ("name", "shape", "k"),
    [
        ("iris", (150, 4), 3),
        ("wine", (178, 13), 3),
        ("breast_cancer", (569, 30), 2),
        ("digits", (1797, 64), 10),
        ("photo", (427 * 640, 3), 8),
    ],
)
def test_real_instances(name, shape, k):
    problem = built(f"instance={name}")
    assert (problem.points.shape, problem.k, problem.slack) == (shape, k, 1.1)
    assert problem.source.credit


def test_cities_lie_on_the_unit_sphere_and_mostly_in_the_north():
    points = built("instance=cities").points
    assert len(points) > 20_000
    assert np.allclose(np.linalg.norm(points, axis=1), 1)
    assert np.mean(points[:, 2] > 0) > 0.75


@pytest.mark.parametrize("name", ["blobs", "uniform", "heavy_tailed", "dense_core"])
def test_generators_take_any_shape_and_their_own_seed(name):
    first, again, other = (
        built(f"instance={name}", "n=2001", "d=7", "k=4", change)
        for change in ("seed=0", "seed=1", "instance.seed=1")
    )
    assert (first.points.shape, first.k) == ((2001, 7), 4)
    assert first.data_hash == again.data_hash != other.data_hash


def test_generators_are_what_their_names_say():
    in_core = np.linalg.norm(synthetic.dense_core(1000, 3), axis=1) < 0.1
    assert in_core.sum() == 700
    blobs = synthetic.blobs(1000, 50, 2)
    assert (np.linalg.norm(blobs - blobs[0], axis=1) < 20).sum() in (800, 200)
    tails = synthetic.heavy_tailed(5000, 1, 1)
    assert np.abs(tails - np.median(tails)).max() > 15


@pytest.mark.parametrize(
    ("shape", "limits"),
    [
        ({}, (0, 55, 1.1)),  # 1.1 * 150 / 3 is 55.00000000000001 in floats
        ({"slack": 1}, (0, 50, 1)),
        ({"slack": 1, "k": 4}, (0, 38, 1)),
        ({"slack": 0.9}, (0, 45, 0.9)),
        ({"slack": math.inf}, (0, 150, 3)),
        ({"size_max": 60, "size_min": 40}, (40, 60, 1.2)),
        ({"size_max": [80, 50, 50]}, (0, [80, 50, 50], 1.2)),
    ],
)
def test_capacity(shape, limits):
    problem = build_problem(with_shape(IRIS, shape))
    assert (problem.size_min, problem.size_max, problem.slack) == limits


def test_a_swept_capacity_replaces_the_instance_s_own_of_either_kind():
    assert build_problem(with_shape(IRIS | {"size_max": 70}, {"slack": 1})).size_max == 50
    assert build_problem(with_shape(IRIS | {"slack": 1}, {"size_max": 70})).size_max == 70


def test_real_data_is_cut_to_nested_samples_and_its_widest_columns():
    whole, some, fewer = (build_problem(IRIS | shape).points for shape in ({}, {"n": 50}, {"n": 20}))
    assert (len(some), len(fewer)) == (50, 20)
    assert set(map(tuple, fewer)) < set(map(tuple, some)) < set(map(tuple, whole))
    assert np.array_equal(build_problem(IRIS | {"d": 2}).points, whole[:, [0, 2]])


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"n": 151}, "only 150 points"),
        ({"d": 5}, "only 4 columns"),
        ({"k": 0}, "k must be at least 1"),
        ({"slack": 1, "size_max": 50}, "not as both"),
        ({"slack": "wide"}, "slack must be"),
        ({"size_max": [75, 75]}, r"one per cluster \(3\)"),
    ],
)
def test_a_bad_shape_is_named(shape, message):
    with pytest.raises(ValueError, match=message):
        build_problem(with_shape(IRIS, shape))


def test_a_file_is_named_after_itself_and_needs_k(tmp_path):
    (tmp_path / "shops.csv").write_text("name,x,y\na,0,1\nb,2,3\n")
    config = {"_target_": "hckm_experiments.instances.real.file", "path": str(tmp_path / "shops.csv")}
    problem = build_problem(config | {"k": 2})
    assert (problem.source.name, problem.points.tolist()) == ("shops", [[0, 1], [2, 3]])
    with pytest.raises(ValueError, match="such as k=5"):
        build_problem(config)


def test_an_ambiguous_file_names_the_key_that_settles_it(tmp_path):
    (tmp_path / "x.csv").write_text("x;y\n1,234;5\n2,500;7\n3,750;4\n")
    config = {"_target_": "hckm_experiments.instances.real.file", "path": str(tmp_path / "x.csv"), "k": 2}
    assert build_problem(config | {"decimal": ","}).points[0].tolist() == [1.234, 5]
    assert build_problem(config | {"decimal": "."}).points[0].tolist() == [1234, 5]
    (tmp_path / "x.csv").write_text("x\ty\n1,234\t5\n2,500\t7\n3,750\t4\n")
    with pytest.raises(ValueError, match=r"instance\.decimal=\."):
        build_problem(config)


def test_a_cell_that_looks_like_a_flag_is_quoted_as_it_is(tmp_path):
    (tmp_path / "x.csv").write_text("x\n1\n--header\n2\n")
    config = {"_target_": "hckm_experiments.instances.real.file", "path": str(tmp_path / "x.csv"), "k": 2}
    with pytest.raises(ValueError, match=r"'--header' is not a number.*instance\.columns"):
        build_problem(config)


def test_a_word_for_k_is_settled_once_for_every_method():
    own = built("instance=blobs", "n=200")
    problem = built("instance=blobs", "n=200", "k=cheapest", "size_min=15")
    found = hckm.solve(own.points, "cheapest", size_min=15)
    assert np.array_equal(problem.points, own.points)
    assert (problem.k, problem.size_min, problem.size_max) == (len(found.sizes), 15, 200)
    assert np.array_equal(problem.source.known_labels, found.labels)
    assert built("instance=iris", "k=fewest", "size_max=40").k == 4
    for overrides, message in [(["k=best"], "k must be"), (["k=fewest", "slack=1.2"], "slack depends on k")]:
        with pytest.raises(ValueError, match=message):
            built(*overrides)
