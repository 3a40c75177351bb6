"""``hckm cluster`` with --power, --facilities and --distances."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from hckm.tables.reading import read_table

SHOPS = "shop,x,y,kg\na,0,0,1\nb,0,1,2\nc,9,0,1\nd,9,2,1\n"
DEPOTS = "name,y,x,room\nwest,0,-1,2\nmiddle,0,4,9\neast,0,9,9\n"
MATRIX = "shop,west,middle,east\nd,9,5,2\nc,9,4,1\nb,1,4,inf\na,2,6,\n"
PAIRS = "origin,destination,minutes\n" + "".join(
    f"{shop},{depot},{minutes}\n"
    for shop, *row in (line.split(",") for line in MATRIX.splitlines()[1:])
    for depot, minutes in zip(("west", "middle", "east"), row, strict=True)
    if minutes.isdigit()
)


def served(output):
    return list(pd.read_csv(io.StringIO(output))[["facility", "distance"]].itertuples(index=False, name=None))


@pytest.fixture
def beside(run):
    def call(options, other, text=SHOPS):
        Path("other.csv").write_text(other, encoding="utf-8")
        return run(f"in.csv -k 2 --power 1 {options}", text)

    return call


def test_a_power_of_one_adds_up_distances(run):
    code, output, report = run("in.csv -k 2 --size-max 3 --power 1")
    assert (code, output.splitlines()[0]) == (0, "id,x,cluster")
    assert "Cost: 20 (mean distance: 3.333)" in report


def test_facilities_are_matched_by_the_names_of_their_columns(beside):
    _, output, report = beside("--facilities other.csv --columns x,y --plot map.png", DEPOTS)
    assert served(output) == [("west", 1), ("west", pytest.approx(2**0.5)), ("east", 0), ("east", 2)]
    assert "(of 3)" in report
    assert Image.open("map.png").size[0] > 500


@pytest.mark.parametrize(
    ("header", "stars"), [("name,y,x,room", [[-1, 0], [9, 0]]), ("name,staff,rent,room", None)]
)
def test_with_distances_the_picture_has_the_facilities_only_at_their_own_coordinates(
    beside, monkeypatch, header, stars
):
    drawn = []
    monkeypatch.setattr("hckm.cli.picture.draw", lambda *given: drawn.append(given[-1]))
    Path("minutes.csv").write_text(MATRIX)
    options = "--distances minutes.csv --facilities other.csv --columns x,y --plot map.png"
    assert beside(options, DEPOTS.replace("name,y,x,room", header))[0] == 0
    assert [centers if centers is None else sorted(centers.tolist()) for centers in drawn] == [stars]


def test_a_facilitys_capacity_counts_demands(beside):
    _, output, _ = beside("--facilities other.csv --facility-capacity room --demand kg", DEPOTS)
    assert [name for name, _ in served(output)] == ["middle", "middle", "east", "east"]


def test_rows_as_facilities_are_named_by_their_identifiers(run):
    _, output, _ = run("in.csv -k 2 --size-max 3 --power 1 --facilities points --certify")
    assert [line.split(",")[3] for line in output.splitlines()[1:]] == ["002"] * 3 + ["005"] * 3


@pytest.mark.parametrize("options", ["", "--facilities points"])
def test_kilometres_run_along_the_globe(run, options):
    _, _, report = run(f"in.csv -k 1 --latlon --power 1 {options}", "lat,lon\n0,-170\n0,170\n0,80\n")
    assert f"Cost: {np.radians(110) * 6371.0088:.8g} km (mean" in report


TRANSPOSED = "depot,a,b,c,d\nwest,2,1,9,9\nmiddle,6,4,4,5\neast,,,1,2\n"
FROM_THE_DEPOTS = "from,to,time\n" + "".join(
    "{1},{0},{2}\n".format(*line.split(",")) for line in PAIRS.split()[1:]
)


@pytest.mark.parametrize(
    "table", [MATRIX, TRANSPOSED, PAIRS, FROM_THE_DEPOTS, PAIRS.replace("origin,destination", "p,q")]
)
def test_distances_are_matched_by_identifier_in_any_layout(beside, table):
    code, output, report = beside("--distances other.csv", table)
    assert (code, served(output)) == (0, [("west", 2), ("west", 1), ("east", 1), ("east", 2)])
    assert "of 12 pairs, so these are forbidden" in report
    assert "by column 'shop'" in report


def test_a_bare_matrix_counts_by_its_order_and_needs_no_other_file(run):
    np.save("d.npy", [[1.0, 5], [2, np.inf], [7, 3]])
    _, output, report = run("--distances d.npy -k 2")
    assert served(output) == [(1, 1), (1, 2), (2, 3)]
    assert "Cost: 14" in report
    assert "use --power 1" in report


def test_pairs_between_the_points_need_no_way_from_each_to_itself(beside):
    pairs = "from,to,km\na,b,1\nb,a,3\nc,d,5\nd,c,2\n"
    assert served(beside("--distances other.csv --facilities points", pairs)[1]) == [
        ("b", 1),
        ("b", 0),
        ("c", 0),
        ("c", 2),
    ]


def test_a_file_of_facilities_selects_among_the_distances(beside):
    Path("depots.csv").write_text("name,room\neast,1\nmiddle,3\n")
    _, output, _ = beside("--distances other.csv --facilities depots.csv --facility-capacity room", MATRIX)
    assert [name for name, _ in served(output)].count("middle") == 3


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet", ".arff"])
def test_every_format_takes_the_new_columns(beside, suffix):
    assert beside(f"--distances other.csv -o out{suffix}", MATRIX)[0] == 0
    table = read_table(f"out{suffix}")
    assert table.header[-3:] == ["cluster", "facility", "distance"]
    assert table.data[5].to_pylist() == ["west", "west", "east", "east"]


def test_distances_keep_the_files_decimal_comma(run):
    output = run("in.csv -k 1 --power 1 --facilities points", "id;x\na;0,5\nb;1,0\nc;2,5\n")[1]
    assert output.splitlines()[1] == "a;0,5;0;b;0,5"


@pytest.mark.parametrize(
    ("options", "other", "cause"),
    [
        (
            "--distances other.csv",
            MATRIX.replace("9,4,1", "9,-4,1"),
            "Row 3, column 'middle' is -4, but a distance",
        ),
        (
            "--distances other.csv",
            MATRIX.replace("9,4,1", "9,NaN,1"),
            "Row 3, column 'middle': the number is missing",
        ),
        ("--distances other.csv", MATRIX.replace("1,4,inf", "inf,,inf"), "no facility may serve row 3"),
        ("--distances other.csv", MATRIX.replace("a,2,6,\n", ""), "there is no distance for 'a'"),
        (
            "--distances other.csv",
            PAIRS + "a,west,7\n",
            "gives 2 from 'a' to 'west', but a later row gives 7",
        ),
        (
            "--distances other.csv",
            "from,to,km,minutes\na,x,1,2\na,y,1,2\n",
            "Name one with --distance-column",
        ),
        ("--distances other.csv", "id,x,y\np,1,2\nq,2,1\n", "No column holds the names"),
        ("--distances other.csv --facilities points", MATRIX, "needs the distances between the points"),
        ("--distances other.csv -o other.csv", MATRIX, "never overwritten"),
        ("--facilities other.csv", "name,height\na,1\nb,2\n", "but the facilities have height"),
        ("--facilities other.csv", DEPOTS, "The points also have the coordinate 'kg'"),
        ("--facilities other.csv --certificate proof", DEPOTS, "--certify takes all"),
        ("--facility-capacity room", DEPOTS, "so give that too"),
        ("--power 0.5", DEPOTS, "a number of at least 1"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(beside, options, other, cause):
    code, output, report = beside(options, other)
    assert (code > 0, output, Path("other.csv").read_text()) == (True, "", other)
    assert cause in report


NUMBERED = "id,x\n101,0\n102,1\n103,2\n104,3\n"
ROWS = [(103, 9, 2, 22), (101, 1, 9, 20), (102, 2, 8, 21), (104, 8, 1, 23)]
AS_MATRIX = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
AS_PAIRS = [(row[0], depot, row[at]) for row in ROWS for at, depot in enumerate((7, 8, 9), 1)]


@pytest.mark.parametrize(
    "table",
    [
        *(header + "\n" + AS_MATRIX for header in ("CustomerID,7,8,C", "kunde,7,8,C", ",7,8,9", "id,7,8,9")),
        "customer,Depot 7,Depot 8,Costa Mesa\n" + AS_MATRIX,
        '"","Var1","Var2","value"\n'
        + "".join('"{}",{},{},{}\n'.format(at + 1, *pair) for at, pair in enumerate(AS_PAIRS)),
        "from_lat,from_id,to_lat,to_id,minutes\n"
        + "".join("50.{0},{0},51.{1},{1},{2}\n".format(*pair) for pair in AS_PAIRS),
    ],
)
def test_numbers_as_names_are_not_taken_for_distances(beside, table):
    _, output, report = beside("--distances other.csv", table, NUMBERED)
    assert [(str(name)[-1], distance) for name, distance in served(output)] == [
        ("7", 1),
        ("7", 2),
        ("8", 2),
        ("8", 1),
    ]
    assert "(of 3)" in report


def test_a_point_that_is_only_a_destination_is_not_lost(run):
    Path("d.csv").write_text("from,to,km\na,b,1\na,c,5\nb,c,4\n")
    _, output, report = run("--distances d.csv -k 2 --power 1 --facilities points")
    assert served(output) == [("b", 1), ("b", 0), ("c", 0)]
    assert "does not count for the way back" in report
