"""xlsx, Parquet and .npy."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hckm.tables import read_points
from hckm.tables.columns.features import read_features
from hckm.tables.formats.xlsx import reader
from hckm.tables.reading import read_table
from hckm.tables.table import ReadOptions

POINTS = [[1.234, 2], [3.456, -4], [5.678, 6]]
FRAME = pd.DataFrame(POINTS, columns=["x", "y"]).assign(
    code=["007", "008", "009"], day=pd.date_range("2024-01-01", periods=3), open=[True, False, True]
)


def save_sheets(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "save",
    [
        lambda file: FRAME.to_excel(file),
        lambda file: FRAME.to_excel(file, header=False, index=False, startrow=2, startcol=3),
        lambda file: FRAME.set_axis([5, 3, 9]).to_parquet(file),
        lambda file: FRAME.astype({"x": str}).to_parquet(file),
        lambda file: np.save(file, np.array(POINTS, dtype=">f8", order="F")),
        lambda file: np.save(file, FRAME[["x", "y", "day"]].to_records(index=False)),
    ],
)
def test_the_format_is_told_by_content_and_gives_the_same_points(tmp_path, save):
    path = tmp_path / "table.dat"
    with path.open("wb") as file:
        save(file)
    assert read_points(path).tolist() == POINTS


def test_every_column_of_a_bare_array_is_a_coordinate(tmp_path):
    points = np.column_stack([np.arange(20), np.full(20, 20240101), np.ones(20, int)])
    np.save(tmp_path / "a.npy", points)
    np.save(tmp_path / "flat.npy", points[:, 0].astype(np.float16))
    np.testing.assert_array_equal(read_points(tmp_path / "a.npy"), points)
    np.testing.assert_array_equal(read_points(tmp_path / "flat.npy"), points[:, :1])


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[1, 2], [3, np.nan]]), "Row 2, column 2.*missing"),
        (np.zeros((2, 2, 2)), r"shape \(2, 2, 2\)"),
        (np.zeros((0, 2)), r"shape \(0, 2\)"),
        (np.array([{}]), "Python objects"),
        (np.array([1j]), "complex"),
    ],
)
def test_an_array_that_is_no_table_of_numbers(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ValueError, match=message):
        read_points(tmp_path / "a.npy")


def test_a_null_in_parquet_is_named(tmp_path):
    FRAME.assign(y=pd.array([1, None, 3])).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(ValueError, match=r"Row 2, column 'y'.*missing"):
        read_points(tmp_path / "a.parquet")


@pytest.mark.parametrize("save", [FRAME.to_excel, FRAME.to_parquet, lambda file: np.save(file, np.eye(9))])
def test_a_file_that_is_cut_short(tmp_path, save):
    path = tmp_path / "table"
    with path.open("wb") as file:
        save(file)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ValueError, match="cut short"):
        read_points(path)


def test_the_first_sheet_with_numbers_is_read_unless_another_is_named(tmp_path):
    path = save_sheets(tmp_path / "a.xlsx", About=[["Text"]], Data=[["x"], [1], [2]], More=[["x"], [9]])
    with pytest.warns(UserWarning, match="only the sheet 'Data'"):
        assert read_points(path).tolist() == [[1], [2]]
    assert read_features(read_table(path, ReadOptions(sheet="more"))).points.tolist() == [[9]]
    with pytest.raises(ValueError, match="Its sheets are 'About', 'Data', 'More'"):
        read_table(path, ReadOptions(sheet="Other"))


@pytest.mark.parametrize("cell", [None, "#N/A", "=B4*2", datetime.date(2024, 5, 1)])
def test_a_bad_cell_has_the_row_number_of_the_sheet(tmp_path, cell):
    rows = [["Title"], [], ["x", "y"], [1, 2], [], [3, cell], [5, 6], [7, 8]]
    with pytest.raises(ValueError, match="Row 6, column 'y'"):
        read_points(save_sheets(tmp_path / "a.xlsx", Data=rows))


def test_other_archives_and_oversized_workbooks_are_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "1,2")
        archive.writestr("b.csv", "1,2")
    with pytest.raises(ValueError, match="zip archive"):
        read_points(tmp_path / "a.zip")
    monkeypatch.setattr(reader, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacks to"):
        read_points(save_sheets(tmp_path / "a.xlsx", Data=[[1]]))
