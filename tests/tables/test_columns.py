"""Exports from GIS tools, surveys and data frames give the columns that their owner means, or a refusal."""

import struct

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hckm.tables import load_points, read_points
from hckm.tables.columns.globe import read_degrees
from hckm.tables.reading import read_table
from hckm.tables.table import worded

EAST, NORTH = [8.6, 9.1, 8.61, 13.4], [50.1, 50.4, 50.11, 52.5]
XY, YX = np.column_stack([EAST, NORTH]).tolist(), np.column_stack([NORTH, EAST]).tolist()
BOXES = [2, 30, 3, 31]
WKB = [struct.pack("<BIdd", 1, 1, *place) for place in XY]


@pytest.fixture
def save(tmp_path):
    """Text, in which " / " ends a row, a dictionary of columns for a CSV file, or a frame for Parquet."""

    def save(content):
        path = tmp_path / "table"
        if isinstance(content, str):
            path.write_text(content.replace(" / ", "\n") + "\n", encoding="utf-8")
        elif isinstance(content, dict):
            pd.DataFrame(content).to_csv(path, index=False)
        else:
            content.to_parquet(path)
        return path

    return save


@pytest.fixture
def degrees(save):
    def degrees(content, columns=None):
        table = read_table(save(content))
        return read_degrees(table, columns).points, " ".join(map(worded, table.notes))

    return degrees


def cells(form):
    return [form.format(x=x, y=y) for x, y in XY]


AXES = [
    ("lon", "lat"),
    ("stop_lon", "stop_lat"),
    ("decimalLongitude", "decimalLatitude"),
    ("Longitude (°E)", "Latitude (°N)"),
    ("GPSLng", "GPSLat"),
    ("Longitude of the shop", "Lat."),
    ("Долгота", "Широта"),
    ("Lengdegrad", "Breddegrad"),
    ("długość geograficzna", "szerokość geograficzna"),
    ("POINT_X", "POINT_Y"),
    ("store_x", "store_y"),
    ("SHAPE_X", "SHAPE_Y"),
    ("x_epsg_4326", "y_epsg_4326"),
    ("coords.x1", "coords.x2"),
    ("geometry/coordinates/0", "geometry/coordinates/1"),
    ("xcoord", "ycoord"),
    ("X Coordinate", "Y Coordinate"),
    ("X", "Y"),
    ("x", "y"),
    ("Easting", "Northing"),
    ("east", "north"),
    ("E", "N"),
]


@pytest.mark.parametrize(("east", "north"), AXES)
def test_named_coordinates_are_the_points_and_other_numbers_get_a_note(save, degrees, east, north):
    table = {east: EAST, north: NORTH, "name": list("abcd"), "pallets": BOXES}
    loaded = load_points(save(table))
    assert (loaded.points.tolist(), loaded.columns) == (XY, (east, north))
    assert "left out 'pallets'" in loaded.notes[0]
    for columns in (None, [east, north], [north, east]):
        assert degrees(table, columns)[0].tolist() == YX


@pytest.mark.parametrize(
    "column",
    [
        cells("POINT ({x} {y})"),
        cells("Point({x} {y})"),
        cells("SRID=4326;POINT Z ({x} {y} 120)"),
        cells("MultiPoint (({x} {y}))"),
        cells("c({x}, {y})"),
        cells("{{'lat': {y}, 'lng': {x}}}"),
        cells('{{"type":"Point","coordinates":[{x},{y}]}}'),
        [data.hex().upper() for data in WKB],
        [struct.pack(">BIIdd", 0, 0x20000001, 4326, *place).hex() for place in XY],
        WKB,
        [{"y": y, "x": x} for x, y in XY],
    ],
    ids=range(11),
)
def test_a_column_of_geometries_holds_longitude_and_then_latitude(save, degrees, column):
    table = {"shape": column, "boxes": BOXES}
    table = table if isinstance(column[0], str) else pd.DataFrame(table)
    assert load_points(save(table)).points.tolist() == XY
    assert load_points(save(table), ["shape"]).points.tolist() == XY
    assert degrees(table)[0].tolist() == YX


@pytest.mark.parametrize(
    "form",
    [
        "{y}, {x}",
        "{y},{x}",
        "{y},{x},0",
        "{y}/{x}",
        "({y}, {x})",
        "{y} {x} 0 4.9",
        "1 Main St\n({y}, {x})",
        "{x}°E {y}°N",
        "{y} N, {x} E",
    ],
)
def test_a_pair_in_one_cell_holds_latitude_and_then_longitude(save, degrees, form):
    table = {"name": list("abcd"), "location": cells(form), "visits": BOXES}
    assert load_points(save(table)).points.tolist() == YX
    assert degrees(table)[0].tolist() == YX


@pytest.mark.parametrize("form", ["POINT Z ({x} {y} 7)", "{x}, {y}", "({x}, {y})", "[{x}, {y}]"])
@pytest.mark.parametrize(
    ("header", "before"), [("name;place / ", "a;"), ("name\tplace / ", "a\t"), ("", "a|")]
)
def test_such_cells_mislead_neither_the_delimiter_nor_the_header(save, form, header, before):
    assert load_points(save(header + " / ".join(cells(before + form)))).points.tolist() == XY


def test_the_order_within_a_cell_can_be_stated(degrees):
    table = {"location": cells("[{x}, {y}]"), "visits": BOXES}
    with pytest.raises(ValueError, match=r"--columns location\.2,location\.1"):
        degrees(table)
    assert degrees(table, ["location.2", "location.1"])[0].tolist() == YX
    assert degrees({"lon_lat": cells("{x}, {y}")})[0].tolist() == YX


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("X,Y,fid,name / 8.60,50.10,1,a / 9.10,50.40,2,b / 8.61,50.11,3,c", "X Y"),
        ("X,Y,Z,fid / 8.60,50.10,120,1 / 9.10,50.40,300,2 / 8.61,50.11,90,3", "X Y"),
        ("OBJECTID,x,y,Shape_Area / 7,1,2,0.5 / 9,3,4,7.5", "x y"),
        ("x,y,rent / 512000.5,5400000.5,7.5 / 513000.5,5400900.5,9.5", "x y"),
        ("x,y,demand / 1,2,30 / 3,4,9", "x y"),
        ("X Coordinate,Y Coordinate,Latitude,Longitude / 1170000,1900000,41.8,-87.6", "Latitude Longitude"),
        ("x,y,z / 8.60,50.10,120 / 9.10,50.40,300", "x y z"),
        ("x,y,z,w / 1.5,2.5,3,4 / 2.5,3.5,5,6", "x y z w"),
        ("x,y,speed / 0.5,1.5,2.5 / -1.5,0.5,3.5", "x y speed"),
        ("price_x,price_y,n / 1.5,2.5,3 / 2.5,3.5,4", "price_x price_y n"),
        ("north,south,east,west / 1.5,2,3.5,4 / 5.5,6,7.5,8", "north south east west"),
        ("Länge,Breite,Höhe / 1.5,2.5,3 / 2.5,3.5,4", "Länge Breite Höhe"),
        ("from_lat,from_lon,to_lat,to_lon / 1,2,3,4 / 5,6,7,8", "from_lat from_lon to_lat to_lon"),
        ("X,x,y / 1,0.5,2 / 2,1.5,3 / 3,0.5,4", "x y"),
        ("X,age,pay / 1,30,2 / 2,40,3 / 3,50,4", "age pay"),
        ("respondent,q1,q2 / 17,1,2 / 4,5,3 / 9,2,2", "q1 q2"),
        ("length,width,target / 1.5,2.5,0 / 2.5,3.5,2", "length width"),
        ("x,y,weight / 1,2,300 / 3,4,900", "x y"),
        ("VendorID,movieId,StudentNo,hhid,a,b / 1,40,7,5,1.5,2 / 1,40,9,5,2.5,3", "a b"),
        ("subject,a,b / 101,1.5,2 / 101,2.5,3 / 202,0.5,1", "a b"),
        (",,a,b / 100,0,1.5,2 / 100,1,2.5,3 / 200,0,0.5,1", "a b"),
        ("Unnamed: 0.1,Unnamed: 0,a,b / 7,4,1.5,2 / 9,3,2.5,3", "a b"),
        ("V1,a,b / 7,1.5,2 / 9,2.5,3", "a b"),
        ("V1,V2,V3 / 7,1.5,2 / 9,2.5,3", "V1 V2 V3"),
        ("ts,a,b / 1700000001,1.5,2 / 1700000091,2.5,3", "a b"),
        ("Last page,Seed,Q1,Q2,Total time,Group time: a / 2,8123,1,2,60.5,30.5", "Q1 Q2"),
        ("Duration (in seconds),Q1,Q2,Q3_First Click,Q3_Page Submit / 90,1,2,3.5,9.5", "Q1 Q2"),
        ("CASE,QUESTNNR,A1,A2,TIME001,TIME_SUM,MAXPAGE,MISSING / 71,base,1,2,30,60,5,0", "A1 A2"),
        ("duration,formdef_version,q1,q2 / 300,2401011200,1,2", "q1 q2"),
        ("record_id,redcap_repeat_instance,age,q1,intake_complete / 1,1,30,4,2", "age q1"),
        ("duration,progress,seed,missing / 300,1,2,0", "duration progress seed missing"),
        ("flat,rent / 4N,500 / 4S,600", "rent"),
        ('ticked,age / "1, 3",20 / "2, 3",30', "age"),
    ],
)
def test_the_default_columns(save, text, columns):
    assert " ".join(load_points(save(text)).columns) == columns


def test_a_qualtrics_export_gives_the_answers(save):
    names = "Status,Progress,Duration (in seconds),ResponseId,LocationLatitude,LocationLongitude,Q1,Q2"
    ids = ",".join(f'"{{""ImportId"":""c{number}""}}"' for number in range(8))
    rows = [names, "Type,Progress,Time,Id,Lat,Lon,How often?,How much?", ids]
    rows += [f"0,100,{90 * i},R_{i},50.{i},8.{i},{i},{5 - i}" for i in (1, 2, 4)]
    assert load_points(save(" / ".join(rows))).points.tolist() == [[1, 4], [2, 3], [4, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a_lat,a_lon,b_lat,b_lon,fare / 1,2,3,4,5.5", "coordinates 'a_lat'.* but also 'fare'"),
        ("lat,lon,age,rooms,income,value / 1,2,3,4,5,6", "coordinates 'lat', 'lon', but also 'age'"),
        ("from,to,n / POINT (1 2),POINT (3 4),5", "any of 'from', 'to'"),
        ('WKT,n / "POLYGON ((0 0, 1 0, 0 1, 0 0))",5', "not points"),
        ("WKT,n / POINT (1 2),5 / POINT EMPTY,6", "Row 3, column 'WKT': 'POINT EMPTY' is no point"),
        ("WKT,n / POINT (1 2),5 / ,6", "Row 3, column 'WKT': the value is missing"),
        ('range,n / "1.5, 2.5",5', "pairs in 'range', or 'n'"),
        ('v,n / "[0.1, 0.2]",5 / "[0.1, 0.2]",5 / "[0.1]",6', "Row 4.* has 1 numbers"),
        ("v,n / [0.1 0.2 ... 0.3],5", "Row 2.*no list of finite numbers"),
        ("lat,lon,n / 50°06′N,8°36′O,5", "'lon' has cells such as '8°36′O'"),
        ("lat,lon,n / ,8.6,5 / ,8.7,6", "'lat' has no values"),
        ("fid,X,Y,NEAR_X,NEAR_Y,NEAR_DIST / 1,1.5,2.5,3.5,4.5,2.8", "coordinates 'X'.* but also 'NEAR_DIST'"),
        ("geohash,visits / u0yjjd,5 / u33dc0,6", "'geohash' are codes of grid cells"),
        ("0,0,0,0 / 3,0,0,0 / 4,5,0,0 / 1,2,3,0", "distance matrix"),
        ("0,3,4 / 3,0,5 / 4,5,0", "distance matrix.*needs coordinates"),
        (",1,2,3 / 1,0,3,4 / 2,3,0,5 / 3,4,5,1e-9", "distance matrix"),
        (",a,b,c / a,0,3,4 / b,3,0,5 / c,4,5,0", "distance matrix"),
        ("from,a,b,c / 11,0,3,4 / 12,3,0,5 / 13,4,5,0", "distance matrix"),
        ("0 3 4 1 / 2 0 5 1 / 4 6 0 1 / 1 2 3 0", "distance matrix"),
    ],
)
def test_where_the_choice_is_not_plain_the_refusal_names_the_option(save, text, message):
    with pytest.raises(ValueError, match=f"{message}.*--columns"):
        load_points(save(text))


def test_a_distance_matrix_is_read_when_its_columns_are_named(save):
    assert read_points(save("0,3,4 / 3,0,5 / 4,5,0"), ["1-3"]).shape == (3, 3)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            "student,am,pm,style,year,age / s1,yes,no,remote,1,19 / s2,no,yes,campus,1,23",
            "Most columns.*'am'.*only 'year', 'age'",
        ),
        ("address,rooms,price / 1 Elm St,3,900 / 2 Bay Rd,2,700", "need coordinates.*Only 'rooms', 'price'"),
        ("town,lat,lon / a,50.1,8.6 / b,0,0 / c,50.2,8.7", "Row 3: the place is 0, 0.*geocoder"),
        ("q1,q2 / 1,2 / 3,-99 / 2,2 / 5,1 / 4,4", "Row 3, column 'q2': -99 may stand for a missing value"),
        ("a,b,line / 5,3,1 / 3,9,2 / 2,2,3 / 5,1,4 / 4,4,5", "'line' only counts the rows"),
        (
            "la,lo,n / 50.101,8.612,200 / 50.413,9.104,30 / 50.115,8.616,3 / 50.527,9.418,90",
            "'la' and 'lo' may be a place, but 'n' outweighs",
        ),
        ("x,y,speed / 0.5,1.5,2.5 / -1.5,0.5,3.5", "'x', 'y' and also 'speed'"),
    ],
)
def test_a_doubtful_table_gets_a_warning(save, text, note):
    with pytest.warns(UserWarning, match=note):
        read_points(save(text))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.2 S", -1.2),
        ("1.2 N", 1.2),
        ("1.2S", -1.2),
        ("S 1.2", -1.2),
        ("1,2° s", -1.2),
        ("50°06′N", 50.1),
        ("50° 06' 36\" S", -50.11),
        ("-0°30'", -0.5),
        ("N50°06.6'", 50.11),
        ("50 06 36 S", -50.11),
        ("50:06:36", 50.11),
        ("50d06m36s", 50.11),
        ("46.948", 46.948),
        ("46,948", 46.948),
        ("(1.2)", -1.2),
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_latitude_in_any_notation(tmp_path, cell, value, delimiter):
    pd.DataFrame({"lat": [cell] * 2, "lon": ["7.447 W", "7.447"]}).to_csv(tmp_path / "a", sep=delimiter)
    np.testing.assert_allclose(
        read_degrees(read_table(tmp_path / "a")).points, [[value, -7.447], [value, 7.447]]
    )
    np.testing.assert_allclose(read_points(tmp_path / "a")[:, 0], value)


@pytest.mark.parametrize(
    "text",
    [
        "id;lat;lon / 1;-1.250;-36.800 / 2;2.500;7.447",
        "a;b / -1.250;-36.800 / 2.500;7.447",
        "lat lon / 1.25S 36.8W / 2.5N 7.447E",
        "XField,YField / -36.8,-1.25 / 7.447,2.5",
        "36.8 W,1.25 S / 7.447 E,2.5 N",
        "lat,NS,lon,EW / 1.25,S,36.8,W / 2.5,N,7.447,E",
    ],
)
def test_degrees_are_read_with_their_signs_and_decimals(degrees, text):
    assert degrees(text)[0].tolist() == [[-1.25, -36.8], [2.5, 7.447]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon / 1.2 N,3 / -1.2 N,4", "Row 3, column 'lat'.*no angle"),
        ("lat,lon / 50°75′N,3 / 50°15′N,4", "Row 2, column 'lat'.*no angle"),
        ("lat,lon / 1.2 N,3 E / 4 E,1.2 N", "mix latitudes and longitudes"),
        ("x,y / 512000,5400000", "leave out --latlon"),
        ("a_lat,a_lon,b_lat,b_lon / 1,2,3,4", "one latitude and one longitude"),
    ],
)
def test_what_is_no_place_on_the_globe_is_refused(degrees, text, message):
    with pytest.raises(ValueError, match=message):
        degrees(text)


@pytest.mark.parametrize(
    "text",
    [
        "a;b / 27,5 m;0,25 m / 8,5 m;-1,5 m",
        "a|b|kind / 27,5 kg|0,25 kg|red / 8,5 kg|-1,5 kg|blue",
        "a,b / 2.75e+01,2.5e−01 / 8.5e+00,−15e−01",
        "a b / 2,75e+01 2,5e−01 / 8,5e+00 −15e−01",
    ],
)
def test_a_unit_or_a_typeset_exponent_does_not_split_a_number_at_its_comma(save, text):
    assert load_points(save(text)).points.tolist() == [[27.5, 0.25], [8.5, -1.5]]


def test_watts_are_not_west(save):
    assert load_points(save("power,n / 60 W,1 / 40 W,2")).points.tolist() == [[60, 1], [40, 2]]


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("depth\tx\ty / A\t1\t0\t0 / B\t9\t0\t1", [[0, 0], [0, 1]]),
        ('"depth";"x";"y" / "1";7;0,5;0 / "2";9;0;1', [[0.5, 0], [0, 1]]),
        ('"depth","x","y" / "A",1.5,0.5,0.5 / "B",9.5,0.5,1.5', [[0.5, 0.5], [0.5, 1.5]]),
        ("id\tx\ty / r1\t7\t0.5\t0 / r2\t9\t0\t1", [[0.5, 0], [0, 1]]),
        ("name\tx\ty / A\t1\t0\tnew / B\t9\t0\told", [[1, 0], [9, 0]]),
        ("x\ty / 1.5\t2\t7 / 2.5\t3\t8", [[1.5, 2], [2.5, 3]]),
    ],
)
def test_a_header_that_is_one_name_short(save, text, points):
    loaded = load_points(save(text), ["x", "y"])
    assert loaded.points.tolist() == points
    assert "one name too few" in loaded.notes[0]


@pytest.mark.parametrize(
    ("first", "delimiter", "width"),
    [
        ("4,3,2", ",", 3),
        ("4,2,3", ",", 2),
        ("4,5,2", ",", 5),
        ("4 2", " ", 4),
        ("4", "\t", 2),
        ("4 3", ",", 3),
        ("4;2;;", ";", 4),
        ("Set A / 4.0,3.0,2.0", ",", 3),
    ],
)
def test_a_first_line_that_counts_the_rows_is_left_out(save, first, delimiter, width):
    points = np.arange(4 * width).reshape(4, width) ** 2
    loaded = load_points(save(" / ".join([first, *(delimiter.join(map(str, row)) for row in points)])))
    assert loaded.points.tolist() == points.tolist()
    assert "Left out" in loaded.notes[-1]


def test_a_first_point_that_resembles_a_count_stays(save):
    assert len(read_points(save("3,5 / 1,2 / 4,4 / 9,9"))) == 4
    assert len(read_points(save("3,5;2 / 1,5;2 / 4,5;4 / 9,5;9"))) == 4
    assert len(load_points(save("3,2 / 1,2 / 4,4 / 9,9"), header=0).points) == 4


FRAME = pd.DataFrame(XY, columns=["a", "b"])


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_axis(pd.Index([70, 3, 55, 3], name="buyer")),
        FRAME.set_axis(pd.RangeIndex(100, 104, name="buyer")),
        FRAME.assign(u=BOXES, v=0.5).set_index(["u", "v"]),
        FRAME.assign(month=pd.period_range("2024-01", periods=4, freq="M")),
        FRAME.set_axis(pd.period_range("2024", periods=4, freq="Q", name="quarter")),
        FRAME.assign(
            grade=pd.Categorical(BOXES), band=pd.interval_range(0, 4), wait=pd.to_timedelta(BOXES, "s")
        ),
        FRAME.assign(tags=[[1], [2, 3], [], [4, 5]]),
        pd.DataFrame({"embedding": XY, "words": BOXES}),
        pd.DataFrame(
            {"features": [{"type": 1, "size": None, "indices": None, "values": v} for v in XY], "n": BOXES}
        ),
        {"embedding": list(map(str, XY)), "words": BOXES},
        {"embedding": list(map(str, np.array(XY))), "words": BOXES},
        {"embedding": cells("[np.float64({x}), np.float64({y})]"), "words": BOXES},
        {"embedding": cells("[[{x} {y}]]"), "words": BOXES},
        pd.DataFrame({"embedding": [[place] for place in XY], "words": BOXES}),
    ],
    ids=range(14),
)
def test_a_data_frame_gives_its_measurements_or_its_vectors(save, frame):
    assert load_points(save(frame)).points.tolist() == XY


@pytest.mark.parametrize(
    "kind", [pa.list_(pa.float32()), pa.large_list(pa.float32()), pa.list_(pa.float32(), 2)]
)
def test_vectors_of_float32_stay_float32(tmp_path, kind):
    pq.write_table(pa.table({"v": pa.array(XY, kind), "words": BOXES}), tmp_path / "a", row_group_size=3)
    np.testing.assert_array_equal(load_points(tmp_path / "a").points, np.float32(XY), strict=True)
    np.testing.assert_array_equal(
        read_points(tmp_path / "a", ["v"]), np.float32(XY).astype(float), strict=True
    )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"u": XY, "v": YX}, "any of 'u', 'v'"),
        ({"v": [*XY[:3], None]}, "Row 4, column 'v': the value is missing"),
    ],
)
def test_vectors_that_cannot_be_the_points(save, columns, message):
    with pytest.raises(ValueError, match=message):
        load_points(save(pd.DataFrame({**columns, "words": BOXES})))
