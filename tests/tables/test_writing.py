"""The table comes back as it was, with one more column."""

import csv
import datetime
import io
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.escape import unescape

from hckm.tables.reading import read_table
from hckm.tables.text import writer
from hckm.tables.writing import check_writable, write_table


@pytest.fixture
def rewrite(tmp_path):
    def rewrite(content, suffix):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table, file = read_table(path), io.BytesIO()
        check_writable(table, suffix)
        write_table(file, table, np.arange(table.data.num_rows), suffix)
        return file.getvalue()

    return rewrite


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "gbk"])
def test_text_keeps_its_cells_encoding_delimiter_and_line_ends(rewrite, encoding, monkeypatch):
    monkeypatch.setattr(writer, "_BATCH_CELLS", 4)
    lines = ["id;name;x", '007;"Иван; ""Ян""";1.234,50', "008; NA ;-2,0"]
    expected = [f"{line};{label}" for line, label in zip(lines, ["cluster", 0, 1], strict=True)]
    given, wanted = ("\r\n".join([*text, ""]).encode(encoding) for text in (lines, expected))
    assert rewrite(given, ".csv") == wanted


@pytest.mark.parametrize(
    ("given", "suffix", "wanted"),
    [
        ("x\ty\r\né\t2\r\n".encode("utf-16"), None, "x\ty\tcluster\né\t2\t0\n"),
        ("x\ty\na,b\t2\n", ".csv", 'x,y,cluster\n"a,b",2,0\n'),
        ("x,y\na,2\n", ".tsv", "x\ty\tcluster\na\t2\t0\n"),
        ('x  y\n"a b"  2\n', ".txt", 'x y cluster\n"a b" 2 0\n'),
        ("x,y\n1.50,2.5e3\n-0.250,7\n", ".csv", "x,y,cluster\n1.50,2.5e3,0\n-0.250,7,1\n"),
        ("1.0,2\n3,4\n", ".csv", "1.0,2,0\n3,4,1\n"),
        ("Title\n\nx,y,\n1,2,\n,,\n", ".csv", "x,y,cluster\n1,2,0\n"),
        ("x,Cluster\n1,5\n", ".csv", "x,Cluster,cluster_2\n1,5,0\n"),
        (saved(lambda file: np.save(file, [[0.1, 2]])), None, "column1,column2,cluster\n0.1,2,0\n"),
    ],
    ids=range(9),
)
def test_text_output(rewrite, given, suffix, wanted):
    assert rewrite(given, suffix).decode() == wanted


FORMULAS = ["=1+1", "+1+1", "-2+3", "@SUM(A1)", " =A1", "-A1"]
HARMLESS = ["-5", "+3.5", "-1e-3", "-", "-4 kg", "a=b"]
WITH_FORMULAS = "x,=name\n" + "".join(f"1.5,{cell}\n" for cell in FORMULAS + HARMLESS)


def test_a_formula_stays_text_in_csv(rewrite):
    cells = [row[1] for row in csv.reader(io.StringIO(rewrite(WITH_FORMULAS, ".csv").decode()))]
    assert cells == [f"'{cell}" for cell in ["=name", *FORMULAS]] + HARMLESS


def test_a_formula_stays_text_in_xlsx(rewrite):
    cells = openpyxl.load_workbook(io.BytesIO(rewrite(WITH_FORMULAS, ".xlsx"))).active["B"]
    assert [cell.value for cell in cells] == ["=name", *FORMULAS, *HARMLESS]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_text_becomes_numbers_only_where_nothing_is_lost(rewrite, suffix):
    file = io.BytesIO(rewrite("id;card;x;n\n007;4000123412341234;1,5;3\n120;4000123412341235;-2;4\n", suffix))
    frame = pd.read_parquet(file) if suffix == ".parquet" else pd.read_excel(file, dtype=object)
    assert frame.to_numpy().tolist() == [
        ["007", "4000123412341234", 1.5, 3, 0],
        ["120", "4000123412341235", -2, 4, 1],
    ]


def test_xlsx_gets_every_digit(rewrite):
    sheet = openpyxl.load_workbook(io.BytesIO(rewrite(f"x\n{0.1 + 0.2}\n", ".xlsx"))).active
    assert sheet["A2"].value == 0.1 + 0.2


def test_a_workbook_keeps_its_types_and_number_formats(rewrite):
    book = openpyxl.Workbook()
    book.active.title = "Shops"
    rows = [["agent", "day", "share"], [7, datetime.datetime(2024, 1, 31), 0.25]]
    for row in rows:
        book.active.append(row)
    book.active["A2"].number_format, book.active["C2"].number_format = "000", "0%"
    sheet = openpyxl.load_workbook(io.BytesIO(rewrite(saved(book.save), ".xlsx")))["Shops"]
    assert list(sheet.values) == [(*rows[0], "cluster"), (*rows[1], 0)]
    assert (sheet["A2"].number_format, sheet["C2"].number_format) == ("000", "0%")
    assert rewrite(saved(book.save), ".csv") == b"agent,day,share,cluster\n007,2024-01-31,0.25,0\n"


def test_parquet_keeps_its_types_and_index_and_converts_to_the_others(rewrite):
    frame = pd.DataFrame(
        {
            "x": np.float32([0.1, 2]),
            "kind": pd.Categorical(["a", None]),
            "when": pd.date_range("2024-01-01", periods=2, tz="UTC"),
            "tags": [[1], [2, 3]],
        },
        index=pd.Index(["p", "q"], name="key"),
    )
    given = saved(frame.to_parquet)
    result = pd.read_parquet(io.BytesIO(rewrite(given, ".parquet")))
    pd.testing.assert_frame_equal(result, pd.read_parquet(io.BytesIO(given)).assign(cluster=[0, 1]))
    assert rewrite(given, ".csv").splitlines()[2] == b'2,,2024-01-02 00:00:00Z,"[2, 3]",q,1'
    assert pd.read_excel(io.BytesIO(rewrite(given, ".xlsx"))).tags.tolist() == ["[1]", "[2, 3]"]


def test_a_format_that_cannot_hold_the_table_is_refused(rewrite):
    assert np.load(io.BytesIO(rewrite("x\n1.5\n2\n", ".npy"))).tolist() == [[1.5, 0], [2, 1]]
    with pytest.raises(ValueError, match="column 'name' would be lost"):
        rewrite("name,x\na,1\n", ".npy")
    with pytest.raises(ValueError, match="1,048,576 rows"):
        rewrite("1\n" * 1_048_576, ".xlsx")
    with pytest.raises(ValueError, match="Row 2, column 'name' has more than"):
        rewrite(f"name,x\n{'a' * 200_000},1\n", ".xlsx")


@pytest.mark.parametrize(
    "labels",
    [
        pd.RangeIndex(2),
        pd.Index([0.5, 1.5]),
        pd.date_range("2024-01-01", periods=2),
        pd.MultiIndex.from_tuples([("a", "x"), ("a", "y")]),
        pd.MultiIndex.from_tuples([(2020, "x"), (2021, "y")], names=["year", "axis"]),
    ],
    ids=range(5),
)
def test_pandas_reads_parquet_back_whatever_its_column_labels(rewrite, labels):
    frame = pd.DataFrame([[1.5, 2], [3.5, 4]], pd.RangeIndex(100, 102, name="buyer"), labels)
    once = rewrite(saved(frame.to_parquet), ".parquet")
    result = pd.read_parquet(io.BytesIO(once))
    assert result.to_numpy().tolist() == [[1.5, 2, 0], [3.5, 4, 1]]
    assert (result["cluster"].tolist(), result.index.tolist()) == ([0, 1], [100, 101])
    assert pd.read_parquet(io.BytesIO(rewrite(once, ".parquet")))["cluster_2"].tolist() == [0, 1]


@pytest.mark.parametrize(("suffix", "read"), [(".csv", pd.read_csv), (".xlsx", pd.read_excel)])
def test_bytes_periods_and_a_range_of_ids_survive_in_other_formats(rewrite, suffix, read):
    columns = {"x": [1.5, 2.5], "wkb": [b"\x01\x00", b"ab"], "raw": [b"\xff", None], "name": [b"Bo", b"Al"]}
    frame = pd.DataFrame(columns, pd.RangeIndex(100, 102, name="buyer"))
    given = saved(frame.assign(month=pd.PeriodIndex(["2024-01", None], freq="M")).to_parquet)
    result = read(io.BytesIO(rewrite(given, suffix)), dtype=str, keep_default_na=False)
    assert result.to_numpy().tolist() == [
        ["1.5", "0100", "ff", "Bo", "2024-01", "100", "0"],
        ["2.5", "6162", "", "Al", "", "101", "1"],
    ]


AWKWARD = ["a_x000D_b", "a\rb", "a\r\nb", "a\ufffeb", "a\x01b", "_x005F_", "_x0041\x02", " a "]


def sheet_texts(workbook):
    """The text cells as the standard defines them."""
    sheet = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(workbook)).read("xl/worksheets/sheet1.xml"))
    return [unescape(node.text) for node in sheet.iterfind(".//{*}t")]


def test_xlsx_holds_any_text_and_gives_it_back(rewrite):
    once = rewrite(saved(pd.DataFrame({"x": 1.5, "a\rb": AWKWARD}).to_parquet), ".xlsx")
    assert sheet_texts(once) == ["x", "a\rb", "cluster", *AWKWARD]
    assert sheet_texts(rewrite(once, ".xlsx"))[4:] == AWKWARD
    assert pd.read_parquet(io.BytesIO(rewrite(once, ".parquet")))["a\rb"].tolist() == AWKWARD


def test_a_date_that_a_sheet_cannot_hold_becomes_text(rewrite):
    moments = np.array(["1850-03-04", "12000-01-02", "2024-01-02T03:04:05.000006", "2024-01-02"], "M8[us]")
    table = pa.table({"x": [1.5] * 4, "day": moments.astype("M8[D]"), "moment": moments})
    given = saved(lambda file: pq.write_table(table, file))
    rows = list(openpyxl.load_workbook(io.BytesIO(rewrite(given, ".xlsx"))).active.values)[1:]
    day = datetime.datetime(2024, 1, 2)
    assert [row[1] for row in rows] == ["1850-03-04", "12000-01-02", day, day]
    assert [row[2] for row in rows][::3] == ["1850-03-04 00:00:00", day]
    assert (rows[1][2][:11], rows[2][2]) == ("12000-01-02", "2024-01-02 03:04:05.000006")
    assert b"12000-01-02" in rewrite(given, ".csv")
    far = pa.table({"x": [1.5], "day": np.array(["50000-01-02"], "M8[D]")})
    assert b"50000-01-02" in rewrite(saved(lambda file: pq.write_table(far, file)), ".csv")


def test_a_number_too_large_for_its_date_format_is_kept(rewrite):
    book = openpyxl.Workbook()
    for row in (["x", "day"], [1.5, 3_000_000]):
        book.active.append(row)
    book.active["B2"].number_format = "yyyy-mm-dd"
    assert rewrite(rewrite(saved(book.save), ".xlsx"), ".csv").splitlines()[1] == b"1.5,3000000,0,0"
