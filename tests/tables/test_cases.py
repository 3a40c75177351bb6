"""Small forms of real files that can be misread without an error, each with its right answer."""

import gzip
import json
import re
import struct
import threading

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hckm.cli import main
from hckm.tables import load_points

PLACES = [(30.0, 60.0), (31.5, 60.0), (30.0, 61.0), (31.5, 61.0)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


@pytest.fixture
def cluster(path, capsys):
    """The exit code, the output and the report for a table, in which a slash ends a row."""

    def run(table=None, options=""):
        if table is not None:
            path.write_bytes(table if isinstance(table, bytes) else table.replace(" / ", "\n").encode())
        try:
            code = main(["cluster", str(path), "-k", "2", "--balanced", *options.split()])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def geojson(properties=lambda at: {}, **members):
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": place}, "properties": properties(at)}
        for at, place in enumerate(PLACES)
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def geoparquet(path, geometry, crs=None, **columns):
    about = {"primary_column": "outline", "columns": {"outline": {"crs": crs}}}
    table = pa.table({**columns, "outline": geometry}).replace_schema_metadata({"geo": json.dumps(about)})
    pq.write_table(table, path)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("latitude,longitude,lat,lon / 50,0,10,10 / 50,1,11,90 / 51,60,12,11 / 51,61,13,91", "--latlon",
         "'latitude', 'longitude', 'lat', 'lon'"),
        ("lat,lon,lng / 50,0,10 / 50,1,90 / 51,60,11 / 51,61,91", "--latlon", "'lat', 'lon', 'lng'"),
        ("lat,lon,lng / 50,0,10 / 50,1,90 / 51,60,11 / 51,61,91", "", "name the same coordinate"),
        ("x,y,X,Y / 50,0,10,10 / 50,1,11,80 / 51,60,12,11 / 51,61,13,81", "--latlon", "needs one latitude"),
        ("pupil,school,minutes / 2,A,5 / 2,B,50 / 70,A,48 / 70,B,6", "", "one pair on each row.*--distances"),
        ("pupil,school,Fahrzeit / 2,A,5 / 2,B,50 / 70,A,48 / 70,B,6 / 70,B,6", "", "one pair on each row"),
        ("name,zip,parcels / a,75201,1 / b,77002,9", "", "addresses in 'zip'"),
        ("address_line_1,n / 1 Elm St,1 / 2 Bay Rd,9", "", "addresses in 'address_line_1'"),
        ("from,to,km / a,A,5 / a,B,50 / b,A,48 / b,B,6", "", "one pair on each row"),
        ("distance,site,tract,demand / 500,A,4790.01,60 / 900,A,1020.02,35 / 950,B,4790.01,60"
         " / 400,B,1020.02,35", "", "'distance' for each 'site' and 'tract'"),
        ('address,parcels / "1 Elm St, Dallas",1 / "3 Elm St, Dallas",9', "", "addresses.*need coordinates"),
        ('wo,n / "Hauptstraße 5, Köln",1 / "Am Ring 12a, Bonn",9', "", "addresses in 'wo' need coordinates"),
        ("street,city,boxes,weight / Elm St,Dallas,1,3 / Bay Rd,Houston,9,4", "", "need coordinates"),
        ("first,last,email,age / A,B,a@b.org,31 / C,D,c@d.org,47", "", "Only 'age' holds numbers"),
        ("student,am,pm,style,year / s1,yes,no,remote,1 / s2,no,yes,campus,1", "", "Only 'year'"),
        ("review,stars / It came late and was broken,1 / Just what I had hoped for,5", "", "Only 'stars'"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1]]]}', "", "'Polygon', not a Point"),
        ('{"coordinates": [[0, 0], [1, 0]], "type": "LineString"}', "", "'LineString', not a Point"),
        (geojson(crs={"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}), "--latlon", "EPSG:3857"),
        (f"```json / {geojson()} / ```", "", "JSON allows no line such as '```json'"),
        ("x,kg,m3 / 1,1,1 / 2,1,1", "--demand kg --demand m3", "--demand is given twice, as kg and as m3"),
        ("x / 1 / 2", "-k 1", "-k is given twice"),
        ("x / 1 / 2", "--seed 0 --seed 1", "--seed is given twice"),
    ],
)  # fmt: skip
def test_what_cannot_be_read_rightly_is_refused_with_the_cause(cluster, table, options, words):
    code, output, report = cluster(table, options)
    assert (code > 0, output) == (True, "")
    assert re.search(words, report), report


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("UTILITYID,sales,revenue / 100,1,1 / 9000,2,2 / 100,50,50 / 9000,51,51", "sales revenue"),
        ("plantid,HUMID,PAID,fixedacid / 7,1,1,4 / 7,2,2,5 / 9,50,50,6 / 9,51,51,7", "HUMID PAID fixedacid"),
        ("a,opioid,tempMid,Madrid / 1.5,120,3,4 / 2.5,120,3,4 / 3,9,5,6", "a opioid tempMid Madrid"),
        (
            "b,mobile_users,cell_count / 1.5,12000000,34000000 / 2.5,8800000,9100000",
            "b mobile_users cell_count",
        ),
        ("kind,site,petal_length,diameter / a,A,1,2 / a,B,3,5 / b,A,4,1 / b,B,7,9", "petal_length diameter"),
        ("store,year,sales / a,2020,1 / a,2021,3 / b,2020,4 / b,2021,7", "year sales"),
        ("name,score / Ann Lee,1 / Bo Wu,5", "score"),
        ("email address,score / a@b.org,1 / c@d.org,5", "score"),
        ("subject,task,time,score / 1,A,5,1 / 1,B,7,2 / 2,A,9,4 / 2,B,6,8", "time score"),
        ("lat,lon,latitude,longitude / 50,8,50,8 / 51,9,51,9", "lat lon"),
        ("x,y,mobile / 1.5,2,4915112345678.0 / 2.5,3, / 3.5,1,4915112345678.0", "x y"),
        ("x,y,Telefon / 1.5,2,5551234 / 2.5,3, / 3.5,1,5559876", "x y"),
        ("x,y,reach / 1.5,2,2145550101 / 2.5,3, / 3.5,1,7135550188", "x y"),
        ("a,b,revenue / 1.5,2,2145550101 / 3.5,1,7135550188", "a b revenue"),
    ],
)
def test_the_columns_that_measure_are_chosen(path, table, columns):
    path.write_text(table.replace(" / ", "\n"))
    assert load_points(path).columns == tuple(columns.split())


@pytest.mark.parametrize(
    ("names", "encoding"),
    [("имя,долгота,широта", "cp1251"), ("имя,долгота,широта", "koi8-r"), ("名,经度,纬度", "gbk"),
     ("名,経度,緯度", "cp932"), ("名,経度,緯度", "euc-jp"),
     ("nazwa,długość geo,szerokość geo", "cp1250")],
)  # fmt: skip
def test_the_axes_are_found_in_another_code_page(cluster, names, encoding):
    rows = "".join(f"\n{name},{east},{north}" for name, (east, north) in zip("abcd", PLACES, strict=True))
    code, output, report = cluster((names + rows).encode(encoding), "--latlon")
    assert (code, output.splitlines()[0]) == (0, f"{names},cluster")
    assert "Cost: 6746.47" in report


@pytest.mark.parametrize("options", ["--latlon", ""])
def test_a_swapped_row_gets_a_note_and_a_far_one_does_not(cluster, options):
    table = (
        "name,lat,lon / a,50.10,8.60 / b,50.11,8.61 / c,{} / d,52.50,13.40 / e,52.51,13.41 / f,52.52,13.42"
    )
    assert (
        "Row 4: the latitude and the longitude look swapped"
        in cluster(table.format("8.62,50.12"), options)[2]
    )
    assert "swapped" not in cluster(table.format("-33.9,18.4"), options)[2]


@pytest.mark.parametrize("names", [("lat", "lon"), ("latitude", "longitude"), ("lat", "longitude")])
def test_the_geometry_of_geojson_comes_before_its_properties(cluster, names):
    assert "Cost: 6746.47" in cluster(geojson(lambda at: dict.fromkeys(names, at)), "--latlon")[2]


@pytest.mark.parametrize(
    ("name", "columns"),
    [("EPSG:3857", "x y"), ("urn:ogc:def:crs:EPSG:6.6:25832", "x y"), ("EPSG:4326", "longitude latitude"),
     ("urn:ogc:def:crs:OGC:1.3:CRS84", "longitude latitude"), ("EPSG:5340", "longitude latitude")],
)  # fmt: skip
def test_the_old_member_crs_tells_metres_from_degrees(path, name, columns):
    path.write_text(geojson(crs={"type": "name", "properties": {"name": name}}))
    assert load_points(path).columns == tuple(columns.split())


RING = [{"x": x, "y": y} for x, y in PLACES]
CORNERS = [number for place in PLACES for number in place]


@pytest.mark.parametrize(
    "shape",
    [RING, [RING], [[RING]], struct.pack(">BIII8d", 0, 3, 1, 4, *CORNERS),
     struct.pack(">BIII8d", 0, 0x20000002, 4326, 4, *CORNERS), struct.pack("<BII8d", 1, 2, 4, *CORNERS)],
)  # fmt: skip
def test_lines_and_polygons_are_refused_in_every_encoding(path, shape):
    geoparquet(path, [shape] * 2, area=[1.5, 2.5], height=[3.5, 1.0])
    with pytest.raises(ValueError, match="'outline' are not points"):
        load_points(path)


@pytest.mark.parametrize("geometry", [RING, [struct.pack(">BIdd", 0, 1, *place) for place in PLACES]])
def test_the_primary_column_of_geoparquet_comes_before_its_attributes(path, cluster, geometry):
    geoparquet(path, geometry, x=[1, 2, 3, 4], y=[4, 3, 2, 1], lat=[1, 2, 3, 4], lon=[4, 3, 2, 1])
    assert load_points(path).points.tolist() == list(map(list, PLACES))
    assert "Cost: 6746.47" in cluster(options="--latlon")[2]
    geoparquet(path, geometry, {"type": "ProjectedCRS"}, lat=[1, 2, 3, 4], lon=[4, 3, 2, 1])
    assert "Columns used: lat, lon" in cluster(options="--latlon")[2]


def test_tsplib_minutes_become_degrees(path):
    path.write_text("NAME: a\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 10.59 -0.30\n2 11.00 1.45\nEOF\n")
    assert load_points(path).points == pytest.approx(np.array([[10 + 59 / 60, -0.5], [11, 1.75]]))


def test_arff_keeps_its_strings_and_offers_its_weights(path, cluster):
    rows = ["0,'',{5}", r"4,'50\% \u00e9'", "20,?,{1}", r"22,'it\'s',{3}"]
    table = "@relation r / @attribute v numeric / @attribute s string / @data / " + " / ".join(rows)
    _, output, report = cluster(table)
    assert "count only with --weight row_weight" in report
    assert "4,50% é,1," in output
    _, _, report = cluster(table, f"--weight row_weight -o {path}.arff")
    assert f"Cost: {5 * 16 / 6 + 3 * 4 / 4:.8g}" in report
    written = path.with_suffix(".arff").read_text().splitlines()[-4:]
    assert [re.sub(r",\d(,\{|$)", r"\1", line) for line in written] == rows


def test_vectors_are_read_under_a_name_in_capitals_and_from_a_field(tmp_path):
    vectors = np.arange(12, dtype=np.uint8).reshape(4, 3)
    (packed := tmp_path / "B.BVECS.GZ").write_bytes(
        gzip.compress(b"".join(struct.pack("<i", 3) + row.tobytes() for row in vectors))
    )
    records = np.zeros(4, [("id", "i8"), ("vector", ">f8", (3,))])
    records["vector"] = vectors
    np.save(tmp_path / "records.npy", records)
    for file in (packed, tmp_path / "records.npy"):
        assert load_points(file).points.tolist() == vectors.tolist()
    np.save(tmp_path / "images.npy", np.zeros(4, [("image", "f8", (2, 2))]))
    with pytest.raises(ValueError, match=r"'image' has the shape \(2, 2\)"):
        load_points(tmp_path / "images.npy")


@pytest.mark.parametrize("blank", ["", " \n"])
def test_the_reader_waits_for_a_thread_of_arrow_that_holds_the_text(path, monkeypatch, blank):
    read, held = pa.csv.read_csv, []

    def slow_to_let_go(source, reading, parsing, converting):
        assert not (reading.use_threads and parsing.invalid_row_handler)
        held.append(source)
        del source
        try:
            return read(held[0], reading, parsing, converting)
        finally:
            threading.Timer(0.05, held.clear).start()

    monkeypatch.setattr(pa.csv, "read_csv", slow_to_let_go)
    path.write_text(f"a,b\n1.5,2.5\n{blank}3.5,4.5\n")
    assert (load_points(path).points.tolist(), held) == ([[1.5, 2.5], [3.5, 4.5]], [])
