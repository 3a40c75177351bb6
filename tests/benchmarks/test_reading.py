"""Reading a CSV of 1,000,000 × 10 takes at most twice as long as pandas.read_csv."""

from time import perf_counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import csv

from hckm.tables import read_points

ROWS, COLUMNS, REPEATS = 1_000_000, 10, 15
KINDS = ["full_precision", "three_decimals", "small_integers", "with_text", "decimal_commas"]


def write(path, kind):
    """Save a file of this kind, and return what pandas must be told to read it."""
    rng = np.random.default_rng(0)
    values = rng.normal(scale=100, size=(COLUMNS, ROWS))
    if kind == "small_integers":
        values = rng.integers(100, size=(COLUMNS, ROWS))
    elif kind != "full_precision":
        values = values.round(3)
    columns = {f"x{j}": column for j, column in enumerate(values)}
    if kind == "with_text":
        del columns["x8"], columns["x9"]
        columns["id"] = [f"{row:07d}" for row in range(ROWS)]
        columns["town"] = rng.choice(["Zürich", "Paris, Texas", "Oslo"], ROWS)
    csv.write_csv(pa.table(columns), path)
    if kind == "decimal_commas":
        path.write_bytes(path.read_bytes().replace(b",", b";").replace(b".", b","))
        return {"sep": ";", "decimal": ","}
    return {}


@pytest.mark.parametrize("kind", KINDS)
def test_reading_keeps_up_with_pandas(kind, tmp_path, figures):
    path = tmp_path / "table.csv"
    options = write(path, kind)
    ours, theirs = [], []
    for _ in range(REPEATS):
        start = perf_counter()
        points = read_points(path)
        middle = perf_counter()
        frame = pd.read_csv(path, **options)
        ours.append(middle - start)
        theirs.append(perf_counter() - middle)
    path.unlink()
    np.testing.assert_allclose(points, frame.filter(like="x"), rtol=1e-11)
    ratio = min(ours) / min(theirs)
    figures(f"reading_{kind}", {"hckm_seconds": min(ours), "pandas_seconds": min(theirs), "ratio": ratio})
    assert ratio <= 2
