"""The instances of unequal limits, small clusters and embeddings, and the Faiss baseline."""

import sys

import numpy as np
import pytest

import hckm
from hckm_experiments.baselines import FaissBalanced
from hckm_experiments.instances import Dataset, customers, embeddings, routing, synthetic
from hckm_experiments.instances.build import build_problem
from hckm_experiments.methods import Unavailable
from hckm_experiments.records.verify import cost_of

TABLE = np.random.default_rng(0).normal(size=(600, 20)).astype(np.float32)


@pytest.fixture
def folder(tmp_path):
    save_file = pytest.importorskip("safetensors.numpy").save_file
    for name in ("tiny", "all-MiniLM-L6-v2"):
        (tmp_path / name).mkdir()
        save_file({"words": TABLE, "bias": TABLE[0]}, tmp_path / name / "model.safetensors")
    return tmp_path


def test_a_model_with_a_checksum_is_fetched_at_its_revision(monkeypatch):
    hub, asked = pytest.importorskip("huggingface_hub"), []
    monkeypatch.delenv("HCKM_EMBEDDINGS_DIR", raising=False)
    monkeypatch.setattr(hub, "hf_hub_download", lambda *_, revision: asked.append(revision) or "nowhere")
    for model in embeddings._CHECKSUMS:
        with pytest.raises(FileNotFoundError):
            embeddings.load(model)
    assert list(map(len, asked)) == [40] * 3


def test_a_table_comes_from_the_folder_or_the_hub(folder, monkeypatch):
    hub = pytest.importorskip("huggingface_hub")
    monkeypatch.delenv("HCKM_EMBEDDINGS_DIR", raising=False)
    monkeypatch.setattr(
        hub, "hf_hub_download", lambda model, file, revision: folder / {"me/tiny": "tiny"}[model] / file
    )
    assert np.array_equal(embeddings.load("me/tiny", "words").points, TABLE)
    with pytest.raises(OSError, match=r"Could not download.*embeddings_dir"):
        embeddings.load("you/tiny", "words")
    monkeypatch.setenv("HCKM_EMBEDDINGS_DIR", str(folder))
    assert np.array_equal(embeddings.load("you/tiny", "words").points, TABLE)


def test_a_wrong_file_is_named(folder):
    with pytest.raises(FileNotFoundError, match="me/other"):
        embeddings.load("me/other", "words", folder)
    with pytest.raises(ValueError, match=r"no table 'bias'.*are words"):
        embeddings.load("me/tiny", "bias", folder)
    with pytest.raises(ValueError, match="SHA-256"):
        embeddings.load("sentence-transformers/all-MiniLM-L6-v2", "words", folder)
    path = folder / "tiny" / "model.safetensors"
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="not a whole safetensors file"):
        embeddings.load("me/tiny", "words", folder)


def test_customers_get_limits_in_place_of_their_demands(monkeypatch):
    monkeypatch.setattr(routing, "load", lambda *_: Dataset(TABLE[:101], demands=np.ones(101)))
    unequal, small = customers.unequal("any", 4), customers.small("any", 5)
    assert (unequal.size_max, small.k, small.size_max) == ([11, 21, 31, 41], 21, 5)
    assert unequal.demands is small.demands is None


@pytest.mark.parametrize("d", [1, 2, 100])
def test_the_planted_cost_can_be_reached(d):
    planted = synthetic.planted(6, d)
    assert sum(planted.size_max) == len(planted.points)
    assert hckm.solve(planted.points, 6, planted.size_max).cost == pytest.approx(
        cost_of(planted.points, planted.known_labels)
    )


def test_faiss_has_its_sizes_repaired():
    pytest.importorskip("faiss.contrib.e_means")
    target = "hckm_experiments.instances.synthetic.blobs"
    problem = build_problem({"_target_": target, "n": 600, "d": 20, "k": 6, "slack": 1})
    assert np.bincount(FaissBalanced(nepochs=5)(problem, 0, None).labels).tolist() == [100] * 6


def test_faiss_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "faiss.contrib.e_means", None)
    with pytest.raises(Unavailable, match=r"extra \[faiss\]"):
        FaissBalanced()
