"""Text files as people save them give the points of the clean file, or an error that names the cause."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, strategies as st

from hckm.tables import read_points
from hckm.tables.columns.features import read_features
from hckm.tables.reading import read_table
from hckm.tables.table import ReadOptions

CLEAN = """\
id,name,x,amount,day
007,Zoë,1.5,1234.5,2024-01-02
008,Shop 12,-3.25,12000.75,2024-02-03
009,André,4,13.25,2024-03-04
010,Bo,0.5,1000000,2024-03-15
"""
POINTS = [[1.5, 1234.5], [-3.25, 12000.75], [4, 13.25], [0.5, 1e6]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def amounts(text, *cells):
    for old, new in zip(["1234", "12000", "1000000"], cells, strict=True):
        text = text.replace(old, new)
    return text


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without its mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "other code page": CLEAN.replace("Zoë", "Ђура").replace("é", "e").encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2).rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace("Shop 12", '"Shop 12"').replace(",", "   ").replace("\n", "\n  "),
    "decimal commas": GERMAN,
    "thousands points": amounts(GERMAN, "1.234", "12.000", "1.000.000"),
    "thousands spaces": amounts(GERMAN, "1\u00a0234", "12\u202f000", "1 000 000"),
    "thousands commas": amounts(CLEAN.replace(",", "\t"), "1,234", "12,000", "1,000,000"),
    "lakhs": amounts(CLEAN.replace(",", "\t"), "1,234", "12,000", "10,00,000"),
    "thousands apostrophes": amounts(CLEAN, "1'234", "12'000", "1'000'000"),
    "currency": amounts(CLEAN, "$1234", "$12000", "$1000000").replace("13.25", "$13.25"),
    "true minus": CLEAN.replace("-3", "−3"),
    "brackets": CLEAN.replace("-3.25", "(3.25)"),
    "trailing minus": CLEAN.replace("-3.25", "3.25-"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n", 2).replace("009", "  \n,,,,\n009") + ",,\n",
    "title": "Shops, by size\nExported,2024\n\n" + CLEAN,
    "padded title": "Shops;;;;\n" + GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "some trailing separators": CLEAN.replace("04\n", "04,,\n"),
    "trailing separators below the header": CLEAN.replace("\n", ",\n").replace("day,", "day"),
    "stray spaces": CLEAN.replace(",", " , "),
    "space before quote": CLEAN.replace(",Bo", ', "Bo, Jr"'),
    "line break in a cell": CLEAN.replace("Bo", '"B\no"'),
    "upper case": CLEAN.upper(),
    "no header": CLEAN.split("\n", 1)[1],
}


@pytest.fixture
def read(tmp_path):
    def read(content, columns=None, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_features(read_table(path, ReadOptions(**options)), columns).points.tolist()

    return read


@pytest.mark.parametrize("kind", SAME)
def test_each_way_of_saving_gives_the_same_points(read, kind):
    assert read(SAME[kind]) == POINTS


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1,2\n3,4\n", [[1, 2], [3, 4]]),
        ("0,1\n2,3\n", [[0, 1], [2, 3]]),
        ("5\n", [[5]]),
        ("x\n1,5\n2\n", [[1.5], [2]]),
        ("1,5;2,5\n3,5;4,5\n", [[1.5, 2.5], [3.5, 4.5]]),
        ("1,5 2,5\n3,5 4,5\n", [[1.5, 2.5], [3.5, 4.5]]),
        ("1 2\t3\n4 5\t6\n", [[1, 2, 3], [4, 5, 6]]),
        ("# x y\n1e+00 2e+00\n3e+00 4e+00\n", [[1, 2], [3, 4]]),
        ('"x" "y"\n"1" 0.5 2\n"2" 1.5 3\n', [[0.5, 2], [1.5, 3]]),
        (",x,y\n0,1.5,2\n1,2.5,3\n", [[1.5, 2], [2.5, 3]]),
        ("0,1\n0.5,2.0\n1.5,3.0\n", [[0.5, 2], [1.5, 3]]),
        ("town,2020,2021\nOslo,5,6\nBern,7,8\n", [[5, 6], [7, 8]]),
        ("My points\n1.5,2\n2.5,3\n", [[1.5, 2], [2.5, 3]]),
        ("Points of the first survey\n1.5 2\n2.5 3\n", [[1.5, 2], [2.5, 3]]),
        ("name\ta\nP 1\t5\nP 2\t7\n", [[5], [7]]),
        ("name,a\nP 1,5\nP 2,7\n", [[5], [7]]),
        ("a;b\n1.234;0,5\n2.345;1,5\n", [[1234, 0.5], [2345, 1.5]]),
        ("a;b\n1.234;0.5\n2.345;1.5\n", [[1.234, 0.5], [2.345, 1.5]]),
        ('a,b\n"1,234",5\n17,6\n', [[1234, 5], [17, 6]]),
        ('x\n"1,234"\n17\n', [[1234], [17]]),
        ("street,x\n12 Elm,1\n14 Elm,2\n", [[1], [2]]),
        ("a,b\n12 kg,5%\n3.5 kg,6%\n", [[12, 5], [3.5, 6]]),
    ],
)
def test_header_delimiter_and_decimal_mark_are_detected(read, text, points):
    assert read(text) == points


@pytest.mark.parametrize(
    ("text", "options", "message", "points"),
    [
        ("a;b\n1.234;5\n2.345;6\n", {"decimal": ","}, "Row 2, column 'a'.*--decimal", [[1234, 5], [2345, 6]]),
        ("a\tb\n1,234\t5\n", {"decimal": ","}, "'1,234' is ambiguous", [[1.234, 5]]),
        ("My points\nx y\n1 2\n3 4\n", {"header": 2}, "Row 2.*--header", [[1, 2], [3, 4]]),
        ("a:b\n1.5:2\n", {"delimiter": ":"}, "--delimiter", [[1.5, 2]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, options, message, points):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert read(text, **options) == points


@pytest.mark.parametrize(
    "cell", ["", "n/a", "NaN", "inf", "1e999", "#DIV/0!", "abc", "1.5.2", "4 kg", '"1,5"']
)
@pytest.mark.parametrize("header", ["x,y,z\n", ""])
@pytest.mark.parametrize("row", [0, 2, 700])
def test_one_bad_cell_is_named_and_never_removes_its_row_or_column(read, cell, header, row):
    lines = [f"{i}.5,{cell if i == row else '0.25'},3\n" for i in range(1000)]
    place = f"Row {row + 2}, column 'y'" if header else f"Row {row + 1}, column 2"
    with pytest.raises(ValueError, match=place):
        read(header + "".join(lines))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"\xef\xbb\xbf \n,,\n", "empty"),
        ("x,y\n", "no data rows"),
        (np.random.default_rng(0).bytes(2000), "binary"),
        (bytes(500), "binary"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        ("[[1, 2, 3],\n [4, 5, 6]]", "JSON"),
        ("a,b\nx,y\nz,w\n", "No column holds numbers"),
        ('Title\n\nx,note\n1,"a\nb"\n\n,c\n2,d\n', "Row 7, column 'x'.*missing"),
        ('x\n1\n""\n2\n', "Row 3, column 'x'.*missing"),
        ("x,y\nn/a,n/a\n1,2\n3,4\n", "Row 2, column 'x'"),
        ("x,y\n1,2\n3\n4,5\n", "Row 3, column 'y'.*missing"),
        ("x y\n1 2\n# 3 4\n5 6\n7 8\n", "Row 3 has 3 cells"),
        ("x y\n1 2\n3\n4 5\n", "Row 3 has 1 of 2 cells"),
        ("x,y\n1,2\n3,4,5\n6,7\n8,9\n", "Row 3 has 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "numbers contain commas"),
        ('x,note\n1,"open\n2,b\n3,c\n', "Row 2 has a quote"),
        ("x,y\nkg,cm\n1,2\n3,4\n", "Row 2.*units"),
        ("name,x\na,1\nb,2\nc,4\nTotal,7\n", "Row 5 is a totals row"),
        ("name,x\néé,1\n".encode() + b"\xe9,2\n", "Row 3 has the byte 0xE9"),
        (",".join(["1"] * 20_000), "20,000 columns"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_what_is_no_table_gets_one_line_with_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message) as error:
        read(content)
    assert "\n" not in str(error.value)


def test_a_company_called_total_is_a_row(read):
    assert read("name,x\nShell,1\nBP,2\nEni,4\nTotal,3\n") == [[1], [2], [4], [3]]


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(2**31 + 1)
    with pytest.raises(ValueError, match=r"huge\.csv: .*limit of 2 GiB"):
        read_points(path)


def test_read_points_warns_of_what_it_skipped(tmp_path):
    path = tmp_path / "shops.csv"
    path.write_text("Shops\n" + CLEAN, encoding="utf-8")
    with pytest.warns(UserWarning, match="Left out 1 row.*'Shops'"):
        points = read_points(path, ["AMOUNT", 3])
    assert points.tolist() == [row[::-1] for row in POINTS]


def test_a_gap_in_a_single_column_is_not_skipped_silently(tmp_path):
    (tmp_path / "x.csv").write_text("x\n1\n\n2\n\n")
    with pytest.warns(UserWarning, match="1 blank row"):
        assert read_points(tmp_path / "x.csv").tolist() == [[1], [2]]


@given(
    rows=st.lists(
        st.tuples(st.text('ab ,;"\n\t', max_size=6), *[st.floats(-1e9, 1e9)] * 2), min_size=1, max_size=8
    ),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_the_csv_module_writes_is_read_exactly(tmp_path_factory, rows, delimiter, encoding):
    rows = [(f"n{text}n", x, y) for text, x, y in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("name", "x", "y"), *rows])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    table = read_table(path, ReadOptions(decimal="."))
    assert table.data[0].to_pylist() == [row[0] for row in rows]
    assert read_features(table).points.tolist() == [[x, y] for _, x, y in rows]


@pytest.mark.parametrize("padding", [0, 3, 6, 9, 12, 15])
def test_a_quoted_line_end_at_the_edge_of_a_block_stays_in_its_cell(tmp_path, padding):
    """Arrow cuts the file into blocks of 1 MiB at line ends, and the rest of this cell looks like a row."""
    rows = [
        "1.5,2.5,a" + "a" * padding,
        *["1.5,2.5,abc"] * (2**20 // 12 - 2),
        '1.5,2.5,"p\n3.5,4.5,qqqqqqqqq"',
    ]
    (path := tmp_path / "notes.csv").write_text("\n".join(["x,y,note", *rows, *rows[:5]]), newline="")
    assert read_points(path).shape == (len(rows) + 5, 2)
