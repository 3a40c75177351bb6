"""New processes: the first calls against those of version 0.2, and later ones against importing KMeans."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers.side_by_side import median_seconds, timed

RELEASE = "a50a868"
ROOT = Path(__file__).parents[2]
POINTS = "import numpy; X = numpy.random.default_rng(0).random((2000, 4)); "
SOLVE = POINTS + "import hckm; hckm.solve(X, 5, 400)"
BOUND = POINTS + "import hckm; hckm.lower_bound(X[:150], 3, 50)"
PEER = "from sklearn.cluster import KMeans"
WARM = """
import hckm, numpy, timeit
rng = numpy.random.default_rng(0)
for n, d, k in [(2000, 4, 5), (100_000, 16, 20), (5000, 2, 1250)]:
    X = rng.random((n, d))
    print(min(timeit.repeat(lambda: hckm.solve(X, k, n // k, refine="lloyd"), number=1, repeat=8)))
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    archive = subprocess.run(["git", "archive", RELEASE, "hckm"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"needs a clone with the commit {RELEASE}")
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def run(code, folder, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment)


def test_compiling_and_loading_are_quick(released, tmp_path_factory, figures):
    def compiling(code, folder):
        """What the first process takes more than the second."""
        cache = tmp_path_factory.mktemp("cache")
        first, second = (timed(run, code, folder, cache)[0] for _ in range(2))
        return first - second

    found = {}
    for name, code in {"solve": SOLVE, "bound": BOUND}.items():
        ours, theirs = np.median([[compiling(code, ROOT), compiling(code, released)] for _ in range(3)], 0)
        found[f"first_{name}"] = {"seconds": ours, "released_seconds": theirs, "ratio": ours / theirs}
    cache = tmp_path_factory.mktemp("cache")
    ours, theirs = (np.array(run(WARM, folder, cache).split(), float) for folder in (ROOT, released))
    run(SOLVE, ROOT, cache)
    later, peer = median_seconds(lambda _: run(SOLVE, ROOT, cache), lambda _: run(PEER, ROOT, cache))
    found |= {"later_seconds": later, "peer_seconds": peer, "later_ratio": later / peer}
    figures("startup", found | {"compiled_ratios": (ours / theirs).tolist()})
    assert max(found["first_solve"]["ratio"], found["first_bound"]["ratio"]) <= 0.5
    assert (ours / theirs).max() <= 1.1  # The rest is noise.
    assert later / peer <= 2
