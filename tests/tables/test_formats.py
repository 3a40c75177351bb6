"""ARFF, GeoJSON, vectors, Strict workbooks, and tables inside archives."""

import bz2
import gzip
import io
import json
import lzma
import os
import threading
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io.arff import loadarff

from hckm.tables import limits, load_points
from hckm.tables.reading import read_table
from hckm.tables.text import delimited
from hckm.tables.writing import write_table


@pytest.fixture
def save(tmp_path):
    def save(content, name="table"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def written(path, suffix):
    table, file = read_table(path), io.BytesIO()
    write_table(file, table, np.arange(table.data.num_rows), suffix)
    return file.getvalue().decode()


ARFF = """\
% A comment, with 1,2,3
@RELATION 'two things'

@attribute 'sepal length' REAL
@ATTRIBUTE\tcount integer
@attribute class {1,2,3}
@data
5.1,3,1
% Another
-4.9e0,0,3
"""


@pytest.mark.parametrize(
    "text",
    [
        ARFF,
        ARFF.replace("\n", "\r\n").encode("utf-8-sig"),
        ARFF.replace("5.1,3,1", "5.1 , 3\t1 % the first"),
        ARFF.replace("5.1,3,1", "5.1,3,?,{2}"),
        ARFF.replace("5.1,3,1", "{0 5.1, 1 3}").replace("-4.9e0,0,3", "{0 -4.9,2 3}"),
        ARFF.replace("{1,2,3}", "string").replace("3,1\n", "3,'it\\'s 5%, {a}'\n"),
        ARFF.replace("{1,2,3}", 'date "yyyy"'),
    ],
    ids=range(7),
)
def test_arff_gives_its_numeric_attributes(save, text):
    loaded = load_points(save(text))
    assert (loaded.points.tolist(), loaded.columns) == ([[5.1, 3], [-4.9, 0]], ("sepal length", "count"))


@pytest.mark.parametrize(
    "given", [ARFF, "sepal length,count,class\n5.1,3,1\n-4.9,0,3\n"], ids=["arff", "csv"]
)
def test_scipy_reads_arff_output(save, given):
    rows, about = loadarff(io.StringIO(written(save(given), ".arff")))
    assert about.names() == ["sepal length", "count", "class", "cluster"]
    assert [list(map(float, row)) for row in rows.tolist()] == [[5.1, 3, 1, 0], [-4.9, 0, 3, 1]]


def feature(place, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": place}}


FEATURES = [feature([8.6, 50.1], boxes=2, tags=["ä"]) | {"id": 7}, feature([13, 52.5, 34], boxes=None, lat=1)]
COLLECTION = {"type": "FeatureCollection", "name": "stops", "features": FEATURES}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(COLLECTION, indent=2),
        json.dumps(COLLECTION, sort_keys=True, ensure_ascii=False).encode("utf-8-sig"),
        "\n".join(map(json.dumps, FEATURES)),
        json.dumps({"type": "MultiPoint", "coordinates": [[8.6, 50.1], [13, 52.5]]}),
    ],
    ids=range(4),
)
def test_geojson_gives_longitude_and_then_latitude(save, text):
    assert load_points(save(text)).points.tolist() == [[8.6, 50.1], [13, 52.5]]


@pytest.mark.parametrize("suffix", [".geojson", ".json", None])
def test_geojson_comes_back_with_a_cluster_property(save, suffix):
    features = [f | {"properties": f["properties"] | {"cluster": label}} for label, f in enumerate(FEATURES)]
    assert json.loads(written(save(json.dumps(COLLECTION)), suffix)) == COLLECTION | {"features": features}


VECTORS = np.array([[1, 0, 2], [3, 4, 250]])


def vecs(dtype):
    return b"".join(np.int32(3).tobytes() + row.astype(dtype).tobytes() for row in VECTORS)


@pytest.mark.parametrize(
    ("name", "dtype"), [("a.fvecs", "<f4"), ("a", "<f4"), ("a.ivecs", "<i4"), ("a", "<i4"), ("a.bvecs", "u1")]
)
def test_vectors(save, name, dtype):
    for path in (save(vecs(dtype), name), save(gzip.compress(vecs(dtype)), f"{name}.gz")):
        points = load_points(path).points
        assert (points.tolist(), points.dtype) == (VECTORS.tolist(), "f4" if dtype == "<f4" else "f8")


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def saved(method):
    getattr(pd.DataFrame({"a": [1.5, 3], "b": [2, 4]}), method)(file := io.BytesIO(), index=False)
    return file.getvalue()


@pytest.mark.parametrize("method", ["to_csv", "to_excel", "to_parquet"])
@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: gzip.compress(data[:5]) + gzip.compress(data[5:]),
        lambda data: zipped({"d/": "", "d/a": data, "__MACOSX/d/._a": "?", "README.txt": "About 1, 2"}),
    ],
    ids=range(5),
)
def test_one_table_in_an_archive(save, method, pack):
    assert load_points(save(pack(saved(method)))).points.tolist() == [[1.5, 2], [3, 4]]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_an_archive_can_come_through_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[zipped({"a": saved("to_csv")})], daemon=True).start()
    assert load_points(pipe).points.tolist() == [[1.5, 2], [3, 4]]


def test_a_strict_workbook_is_read_as_the_usual_kind(save):
    usual = zipfile.ZipFile(io.BytesIO(saved("to_excel")))
    old, new = b"http://schemas.openxmlformats.org/%b/2006/", b"http://purl.oclc.org/ooxml/%b/"
    parts = {name: usual.read(name) for name in usual.namelist()}
    for space in (b"spreadsheetml", b"officeDocument"):
        parts = {name: part.replace(old % space, new % space) for name, part in parts.items()}
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        b"<workbook ", b'<workbook conformance="strict" '
    )
    assert load_points(save(zipped(parts))).points.tolist() == [[1.5, 2], [3, 4]]


@pytest.mark.parametrize(
    ("limit", "line", "message"),
    [
        ("MAX_FILE_BYTES", b"1.2345678,2\n", "larger than the limit"),
        ("MAX_CELLS", b"1,2,3,4\n", "cells"),
        (None, b"1234567 ", "first row|columns"),
    ],
)
@pytest.mark.parametrize(
    "pack", [lambda data: gzip.compress(data, 1), lambda data: zipped({"a": data})], ids="gz"
)
def test_the_limits_hold_after_unpacking_and_the_table_is_never_held(
    save, monkeypatch, limit, line, message, pack
):
    path = save(pack(line * (2**25 // len(line))))
    monkeypatch.setattr(delimited, "MAX_LINE_BYTES", 2**20)
    if limit:
        monkeypatch.setattr(limits, limit, 2**25 - 100 if "BYTES" in limit else 10**7)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            load_points(path)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ARFF.replace("5.1,3", "?,3"), "Row 8, column 'sepal length': the number is missing"),
        (ARFF.replace("5.1,3,1", "5.1,3"), "Row 8 has 2 values"),
        (ARFF.replace("5.1,3,1", "{7 1}"), "Row 8 is no sparse row"),
        (ARFF.replace("integer", "relational"), "Row 5.*no numeric, nominal"),
        (ARFF.partition("5.1")[0], "no data rows"),
        (json.dumps(COLLECTION).replace('"Point"', '"Polygon"', 1), "Feature 1 is a 'Polygon'"),
        (
            json.dumps(COLLECTION | {"features": [FEATURES[0] | {"geometry": None}]}),
            "Feature 1 has no coordinates",
        ),
        (json.dumps(COLLECTION)[:-9], "GeoJSON file is damaged or cut short"),
        ((vecs("<f4") * 2)[:-4], "cut short within vector 4"),
        (gzip.compress(b"1,2\n" * 99)[:-9], "gzip file is damaged or cut short"),
        (zipped({"a.csv": "1", "b.csv": "2"}), "one table, but this one has 'a.csv', 'b.csv'"),
        (zipped({"a.shp": "", "a.dbf": ""}), "shapefile"),
        (zipped({}), "no file"),
    ],
    ids=range(13),
)
def test_a_broken_file_is_refused_with_its_cause(save, content, message):
    with pytest.raises(ValueError, match=message):
        load_points(save(content))
