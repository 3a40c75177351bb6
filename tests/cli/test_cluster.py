"""``hckm cluster``, called in this process."""

import io
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import hckm
from hckm.cli import cluster, main

LINE = "id,x\n001,0\n002,1\n003,2\n004,3\n005,20\n006,21\n"


def labels_of(output):
    return pd.read_csv(io.StringIO(output))["cluster"].to_numpy()


def groups(output):
    labels = labels_of(output)
    return sorted(np.flatnonzero(labels == label).tolist() for label in set(labels))


def test_the_table_comes_back_with_its_clusters_and_a_report(run):
    code, output, report = run("in.csv -k 2 --size-max 3")
    assert code == 0
    assert [line.rsplit(",", 1)[0] for line in output.splitlines()] == LINE.splitlines()
    assert groups(output) == [[0, 1, 2], [3, 4, 5]]
    for line in ["Columns used: x", "Carried along: id (identifier)", "Sizes: 3, 3", "Cost: 206.66667"]:
        assert line in report.splitlines()


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ("--size-max 2", [2, 2, 2]),
        ("--size-max 5", [2, 4]),
        ("--size-max 5 --balanced", [3, 3]),
        ("--size-max 99", [6]),
        ("-k 4 --balanced", [1, 1, 2, 2]),
        ("-k 2 --size-min 3", [3, 3]),
        ("--size-max 1,5", [1, 5]),
        ("-k 2", [2, 4]),
    ],
)
def test_sizes(run, options, sizes):
    assert sorted(np.bincount(labels_of(run(f"in.csv {options}")[1]))) == sizes


def test_many_equal_sizes_are_summarised(run):
    text = "x\n" + "".join(f"{i * i}\n" for i in range(41))
    assert "Sizes: 1 × 3 rows, 19 × 2 rows" in run("in.csv -k 20 --balanced", text)[2]


def test_columns_may_come_before_the_file_and_contain_commas(run):
    text = '"size, m",b,c\n1,2,3\n4,5,6\n'
    assert "Columns used: size, m, c" in run("-k 2 --columns 'Size, m' c in.csv", text)[2]
    assert "Columns used: c, b" in run("in.csv -k 2 --columns C,b", text)[2]


def test_standardize_weighs_columns_alike(run):
    text = "a,b,same\n" + "".join(f"{1000 * i},{i % 2},0.1\n" for i in range(8))
    _, plain, report = run("in.csv -k 2 --balanced", text)
    assert groups(plain) == [[0, 1, 2, 3], [4, 5, 6, 7]]
    assert "use --standardize" in report
    assert groups(run("in.csv -k 2 --balanced --standardize", text)[1]) == [[0, 2, 4, 6], [1, 3, 5, 7]]


@pytest.mark.parametrize(
    ("header", "options"),
    [("Longitude,LAT,n", ""), ("lng,lat,n", "--columns lng,lat"), ("a,b,n", "--columns b,a")],
)
def test_latlon_joins_neighbours_across_the_date_line(run, header, options):
    text = f"{header}\n179.5,0,1\n-179.5,0,900\n10,0,2\n-10,0,901\n"
    _, output, report = run(f"in.csv -k 2 --balanced --latlon {options}", text)
    assert groups(output) == [[0, 1], [2, 3]]
    half_chords = 6371.0088 * np.sin(np.radians([0.5, 10]))
    assert float(re.search(r"Cost: (\S+) km²", report)[1]) == pytest.approx(2 * np.square(half_chords).sum())


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        ("name,POINT_X,POINT_Y a,10,60 b,11.5,60 c,10,61 d,11.5,61", "--latlon", "Cost: 6746.47"),
        ("lat,lon,boxes 50.1,8.6,2 50.11,8.61,3 50.4,9.1,3 50.41,9.11,2", "", "--latlon"),
        ("lat,lon,boxes 50.1,8.6,2 50.11,8.61,3 50.4,9.1,3 50.41,9.11,2", "--standardize", "lon, boxes"),
        ("lat,lon 50.1,8.6 0,0 50.4,9.1 50.41,9.11", "--latlon", "Note: Row 3: .*geocoder"),
        ("depth\tx\ty A\t1\t0\t0 B\t9\t0\t1 C\t1\t5\t0 D\t9\t5\t1", "--columns x,y", "Cost: 1\n"),
        ("WKT,n POINT(8~50),2 POINT(8~51),30 POINT(13~52),3 POINT(13~53),31", "--plot a.svg", "used: WKT"),
    ],
)
def test_exports_are_clustered_by_their_coordinates(run, rows, options, said):
    _, output, report = run(f"in.csv -k 2 --balanced {options}", rows.replace(" ", "\n").replace("~", " "))
    labels = [line[-1] for line in output.splitlines()[1:]]
    assert [row for row, label in enumerate(labels) if label == labels[0]] == [0, 1]
    assert re.search(said, report)


@pytest.mark.parametrize(("options", "rows", "code"), [("", 2500, 1), ("-k 3", 6, 2), ("", 6, 0)])
def test_a_comma_in_a_limit_is_pointed_out(run, options, rows, code):
    result = run(f"in.csv --size-max 1,200 {options}", "x\n" + "1.5\n" * rows)
    assert result[0] == code
    assert "made 2 limits, 1 and 200" in result[2]


def test_the_report_and_a_solution_are_readable_in_ascii(run, monkeypatch):
    monkeypatch.setattr("sys.stderr", stream := io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    assert run("in.csv -k 1 --latlon", "Stätte,lat,lon\na,1,2\nb,3,4\n")[0] == 0
    print(hckm.solve([0, 1, 5, 6], 2, 2), file=stream)
    assert re.search(rb"(?s)Carried along: Statte.* km\^2 .*lambda1", stream.buffer.getvalue())


@pytest.mark.parametrize("name", ["out.csv.gz", "out.zip", "out.tsv.XZ", "out.csv.bz2"])
def test_a_packed_output_opens_in_pandas(run, name):
    assert run(f"in.csv -k 2 -o {name}")[0] == 0
    assert pd.read_csv(name, sep="\t" if "tsv" in name else ",").columns.tolist() == ["id", "x", "cluster"]


def test_seed_and_time_limit_reach_the_solver(run, monkeypatch):
    calls, solve = [], hckm.solve
    monkeypatch.setattr(
        hckm, "solve", lambda *args, **options: calls.append(options) or solve(*args, **options)
    )
    assert run("in.csv -k 2 --seed 7 --time-limit 0.25")[0] == 0
    assert (calls[-1]["random_state"], calls[-1]["time_limit"]) == (7, 0.25)


def test_certify_bounds_the_distance_from_the_optimum(run):
    report = run("in.csv -k 2 --size-max 3 --certify")[2]
    percent, bound = map(float, re.search(r"at most (\S+)% .* is (\S+)\)", report).groups())
    assert 0 < bound <= 620 / 3 + 1e-5
    assert bound * (1 + percent / 100) >= 620 / 3 - 1e-5


@pytest.mark.parametrize("seed", range(4))
def test_certify_leaves_optimal_clusters_as_they_are(run, seed):
    first = run(f"in.csv -k 3 --size-max 2 --seed {seed}")[1]
    _, output, report = run(f"in.csv -k 3 --size-max 2 --seed {seed} --certify")
    assert (output, "better clusters" in report) == (first, False)


@pytest.mark.usefixtures("counted_effort")
def test_certify_keeps_the_better_clusters_of_the_proof(run, monkeypatch, capsys):
    solve, points = hckm.solve, np.random.default_rng(0).random((120, 2))
    monkeypatch.setattr(hckm, "solve", lambda *args, **options: solve(*args, **options | {"refine": "none"}))
    text = pd.DataFrame(points, columns=["x", "y"]).to_csv(index=False)
    first = labels_of(run("in.csv -k 3 --size-max 40", text)[1])
    code, output, report = run("in.csv -k 3 --size-max 40 --certificate proof.npz", text)
    assert (code, "The proof found better clusters" in report, "at most 0.01%" in report) == (0, True, True)
    assert first.tolist() != labels_of(output).tolist() == np.load("proof.npz")["labels"].tolist()
    assert main(["verify", "proof.npz"]) == 0


@pytest.mark.parametrize(("name", "reason"), [("in.csv", "is the input"), ("out.csv", "a file of its own")])
def test_a_certificate_replaces_no_other_file(run, name, reason):
    assert reason in run(f"in.csv -k 2 -o out.csv --certificate {name}")[2]
    assert (os.listdir(), Path("in.csv").read_text()) == (["in.csv"], LINE)


def test_output_and_picture_go_to_files(run):
    assert run("in.csv -k 2 -o out.csv --plot out.PNG")[:2] == (0, "")
    assert groups(Path("out.csv").read_text()) == [[0, 1, 2, 3], [4, 5]]
    assert (np.asarray(Image.open("out.PNG").convert("RGB")) == (255, 127, 14)).all(axis=2).any()
    assert sorted(os.listdir()) == ["in.csv", "out.PNG", "out.csv"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-k 2", "FILE"),
        ("in.csv", "-k"),
        ("in.csv --balanced", "-k"),
        ("in.csv -k 0", "at least 1"),
        ("in.csv --size-max 2.5", "whole number"),
        ("in.csv --size-max 1,000", "write 1000"),
        ("in.csv -k 3 --size-max 3,3", "lists 2 sizes"),
        ("in.csv -k 2 --time-limit nan", "seconds"),
        ("in.csv -k 2 --latlon --standardize", "not allowed"),
        ("in.csv -k 7", "only 6 rows"),
        ("in.csv -k 2 --size-max 2 --balanced", "hold 4.*6 rows.*--size-max to 3 or -k to 3"),
        ("in.csv -k 2 --size-min 4", "--size-min to 3"),
        ("in.csv -k 2 --latlon", "one latitude and one longitude"),
        ("in.csv -k 2 --encoding nope", "Unknown encoding"),
        ("absent.csv -k 2", "absent.csv: No such file"),
        ("in.csv -k 2 -o ./in.csv", "never overwritten"),
        ("in.csv -k 2 -o absent/out.csv", "does not exist"),
        ("in.csv -k 2 -o .", "folder"),
        ("in.csv -k 2 -o out.xls", r"\.xlsx"),
        ("in.csv -k 2 -o out.vrp", "Cannot write a table as .vrp"),
        ("in.csv -k 2 -o out.geojson", "Only a GeoJSON file"),
        ("in.csv -k 2 -o out.npy", "would be lost"),
        ("in.csv -k 2 --plot absent/out.png", "does not exist"),
        ("in.csv -k 2 --plot out.csv", r"\.png"),
    ],
)
def test_a_refusal_is_one_line_before_any_solving(run, monkeypatch, options, message):
    monkeypatch.setattr(hckm, "solve", None)
    code, output, report = run(options)
    assert (code > 0, output, os.listdir()) == (True, "", ["in.csv"])
    assert re.fullmatch(f"hckm: error: .*{message}.*\n", report)


def test_a_latitude_out_of_range_is_named(run):
    assert "Row 3, column 'lat': 95 is no latitude" in run("in.csv -k 1 --latlon", "lat,lon\n1,2\n95,3\n")[2]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_safe_under_another_name(run, link):
    Path("in.csv").touch()
    link("in.csv", "other.csv")
    assert run("in.csv -k 2 -o other.csv")[0] == 1
    assert Path("in.csv").read_text() == LINE


@pytest.mark.parametrize(("error", "code"), [(OSError(28, "No space left"), 1), (KeyboardInterrupt(), 130)])
def test_a_write_that_fails_halfway_leaves_the_earlier_file(run, monkeypatch, error, code):
    def fail(file, *_):
        file.write(b"half")
        raise error

    monkeypatch.setattr(cluster, "write_table", fail)
    Path("out.csv").write_text("earlier")
    assert run("in.csv -k 2 -o out.csv")[0] == code
    assert Path("out.csv").read_text() == "earlier"
    assert sorted(os.listdir()) == ["in.csv", "out.csv"]


def test_a_replaced_file_keeps_its_permissions_and_links(run):
    Path("private.csv").touch(0o600)
    os.symlink("private.csv", "out.csv")
    run("in.csv -k 2 -o out.csv")
    assert Path("private.csv").read_text().startswith("id,x,cluster")
    assert Path("private.csv").stat().st_mode & 0o777 == 0o600


def test_the_manual_shows_commands_that_work_and_their_real_report(run):
    manual = (Path(__file__).parents[2] / "docs" / "own-data.md").read_text(encoding="utf-8")
    table = re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1]
    Path("stops.csv").write_text(table, encoding="utf-8")
    results = [run(options) for options in re.findall(r"^hckm cluster (.*)$", manual, re.MULTILINE)]
    assert [code for code, _, _ in results] == [0] * 4
    assert "".join(line for line in results[0][2].splitlines(True) if "%|" not in line) in manual


NINE = "v\n1\n2\n3\n10\n11\n12\n20\n21\n22\n"


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ("--size-min 3 --size-max 5", ["k may be 2 or 3", "-k cheapest", "Clusters: 2", "Cost: 151.95"]),
        ("--size-min 3 --size-max 5 -k cheapest", ["Clusters: 3", "Cost: 6\n"]),
        ("--size-min 3", ["Clusters: 3", "Cost: 6\n"]),
        ("--size-min 3 --certify", ["The proof is for k = 3"]),
        ("--size-max 4 -k fewest --balanced", ["Sizes: 3, 3, 3"]),
        ("--size-min 30 --demand v --columns v", ["Clusters: 2"]),
    ],
)
def test_the_number_of_clusters_can_be_left_open(run, options, lines):
    code, _, report = run(f"in.csv {options}", NINE)
    assert code == 0
    assert [line for line in lines if line not in report] == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-k cheapest --size-max 4", "needs --size-min"),
        ("-k fewest --size-min 4", "needs --size-max"),
        ("-k cheapest --size-min 4,5", "-k cannot be cheapest"),
        ("--size-min 4 --balanced", "--balanced needs -k"),
        ("--size-min 4 --size-max 4", "holds the 9 rows. Lower --size-min or raise --size-max"),
    ],
)
def test_an_open_number_of_clusters_needs_limits_that_settle_it(run, options, words):
    code, output, report = run(f"in.csv {options}", NINE)
    assert (code > 0, output) == (True, "")
    assert words in report
