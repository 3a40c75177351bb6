"""Any bytes give points or a one-line error, and a table that is written reads back with its values.

The runs are short and seeded. ``HCKM_FUZZ=5000`` in the environment makes them that long, and random.
"""

import gzip
import io
import os
import re
import struct
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import assume, given, settings, strategies as st

from hckm.tables.columns.cells import as_text
from hckm.tables.columns.features import read_features
from hckm.tables.columns.globe import read_degrees
from hckm.tables.reading import read_table
from hckm.tables.table import ReadOptions, TableError, worded
from hckm.tables.writing import check_writable, write_table

LONG = int(os.environ.get("HCKM_FUZZ", 0))
SUFFIXES = [".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".arff"]


def runs(count):
    return settings(max_examples=LONG or count, derandomize=not LONG)


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def zipped(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.csv"), "x,y\n1,2\n3,4\n")


FRAME = pd.DataFrame({"v": [[1.5, 2], [3, 4]], "day": pd.period_range("2024", periods=2)}, index=[7, 9])
SAMPLES = {
    "csv": 'id,lat,lon,name\n007,50°06′N,8.6 W,"a, b"\n008,1.2 S,"9,5",c\n',
    "short header": "depth\tx\ty\nA\t1\t0\t0\nB\t9\t0,5\t1\n",
    "count": "3 2\n0 0.5\n1 0\n9 1e3\n",
    "cells": 'WKT;place;v\nPOINT (8.6 50.1);"50.1, 8.6";a\nPOINT (1 2);"1.5, 2.5";[1.5, 2]\n',
    "arff": "@relation r\n@attribute 'a b' real\n@attribute c {x,y}\n@data\n1.5,'x'\n{0 2,1 y},{3}\n",
    "tsplib": "NAME: t\nDIMENSION: 3\nCAPACITY: 9\nNODE_COORD_SECTION\n1 0 0\n2 1.5 2\n3 4 5\n"
    "DEMAND_SECTION\n1 0\n2 3\n3 4\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "solomon": "C1\nVEHICLE\nNUMBER CAPACITY\n2 9\nCUSTOMER\nCUST NO.\n0 4 5 0 0 9 0\n1 2 3 4 5 6 7\n",
    "geojson": '{"type":"FeatureCollection","features":[{"type":"Feature","id":1,"properties":{"a":[1]},'
    '"geometry":{"type":"Point","coordinates":[8.6,50.1]}}]}',
    "fvecs": struct.pack("<iffiff", 2, 1, 2, 2, 3, 4),
    "npy": saved(lambda file: np.save(file, np.eye(2))),
    "parquet": saved(FRAME.to_parquet),
    "gzip": gzip.compress(b"x,y\n1,2\n3,4\n", mtime=0),
    "zip": saved(zipped),
}
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        piece.encode()
        for piece in [
            *"\n\r\t ,;|\"'{}[]().-%?0°²٣\0",
            "null",
            "nan",
            "1e999",
            "9" * 30,
            "9" * 5000,
            "\\ud800",
        ]
    ]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 1, 2, 8, 10**6]), PIECES), max_size=4)


def edited(data, edits):
    for share, length, piece in edits:
        start = int(share * len(data))
        data = data[:start] + piece + data[start + length :]
    return data


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "table"


def check_points_or_one_line(path, data, suffix):
    path.write_bytes(data)
    for read in (read_features, read_degrees):
        try:
            table = read_table(path)
            points = read(table).points
            check_writable(table, suffix)
            write_table(io.BytesIO(), table, np.zeros(len(points), int), suffix)
        except TableError as error:
            messages = [str(error)]
        else:
            assert len(points) == table.data.num_rows > 0
            assert np.isfinite(points).all()
            messages = list(map(worded, table.notes))
        assert all(len(message.splitlines()) == 1 for message in messages)


@pytest.mark.parametrize("kind", SAMPLES)
@runs(25)
@given(edits=EDITS, suffix=st.sampled_from([None, ".npy", *SUFFIXES]))
def test_a_damaged_file_gives_points_or_one_line(path, kind, edits, suffix):
    sample = SAMPLES[kind]
    check_points_or_one_line(
        path, edited(sample.encode() if isinstance(sample, str) else sample, edits), suffix
    )


WORKBOOK = zipfile.ZipFile(io.BytesIO(saved(FRAME.assign(day=pd.Timestamp(0), v=1.5, w="a").to_excel)))


@runs(15)
@given(edits=EDITS)
def test_a_damaged_sheet_gives_points_or_one_line(path, edits):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in WORKBOOK.namelist():
            archive.writestr(name, edited(WORKBOOK.read(name), edits if "sheet1" in name else []))
    check_points_or_one_line(path, file.getvalue(), ".xlsx")


@runs(100)
@given(st.binary(max_size=40) | st.lists(PIECES | st.sampled_from([b"1", b"2.5", b"x", b"\n"])).map(b"".join))
def test_any_bytes_give_points_or_one_line(path, data):
    check_points_or_one_line(path, data, None)


@pytest.mark.parametrize("piece", ["# \n", "% \n", " ", "1 ", "1,", "(", "'\\", "1°"])
@pytest.mark.parametrize("form", ["{}x", 'lat,lon,t\n1,2,"[{}x"\n'], ids=["file", "cell"])
def test_a_long_repetition_does_not_make_a_pattern_hang(path, piece, form):
    check_points_or_one_line(path, form.format(piece * 1000).encode(), None)


TEXTS = st.lists(st.characters(codec="utf-8") | st.sampled_from([*"\r\n\t ,;\"'\\%{", "_x000D_"]), max_size=5)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize("suffix", SUFFIXES)
@runs(15)
@given(rows=st.lists(st.tuples(TEXTS, NUMBERS, st.integers(-(2**53), 2**53)), min_size=1, max_size=4))
def test_a_written_table_reads_back_with_its_values(path, suffix, rows):
    # Letters around the text keep it from being a formula or a number, which outputs treat apart.
    names, numbers = [f"n{''.join(row[0])}n" for row in rows], [[row[1], row[2]] for row in rows]
    if suffix in (".csv", ".tsv", ".txt"):  # A text file that is full of control characters counts as binary.
        assume(len(re.findall(r"[\0-\x08\x0e-\x1f]", "".join(names))) < 2)
    pq.write_table(pa.table([names, *zip(*numbers, strict=True)], names=["name", "a", "b"]), path)
    path.write_bytes(saved(lambda file: write_table(file, read_table(path), np.arange(len(rows)), suffix)))
    table = read_table(path, ReadOptions(decimal="."))
    assert as_text(table.data[0]).to_pylist() == names
    points = read_features(table, ["a", "b", "cluster"]).points
    assert points.tolist() == [[*row, label] for label, row in enumerate(numbers)]
