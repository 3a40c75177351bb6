"""Which columns are features by default, and how a user names others."""

import pytest

from hckm.tables.columns.features import read_features
from hckm.tables.reading import read_table


@pytest.fixture
def features(tmp_path):
    def features(text, columns=None):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding="utf-8")
        return read_features(read_table(path), columns)

    return features


@pytest.mark.parametrize(
    ("name", "cells", "reason"),
    [
        ("agent", "007 120 013", "identifier"),
        ("CustomerID", "5 9 5", "identifier"),
        ("store_id", "5 9 2", "identifier"),
        ("Zip Code", "90210 10001 10001", "identifier"),
        ("Order No.", "5 9 2", "identifier"),
        ("card", "4000123412341234 4000123412349999 5100123412341234", "identifier"),
        ("Unnamed: 0", "0 1 2", "identifier"),
        ("seen", "2024-01-02 2024-01-03 2024-02-03", "date"),
        ("seen", "31.01.2024 01.02.2024 02.02.2024", "date"),
        ("seen", "20240131 20240201 20231224", "date"),
        ("opened", "45300 45310 45000", "date"),
        ("room", "A1 B2 7", "mostly text"),
        ("Cluster", "0 1 0", "earlier result"),
        ("paid", "5 9 2", None),
        ("number of rooms", "5 9 2", None),
        ("salary", "45300 45310 45000", None),
        ("width", "5 07 120", None),
        ("time", "5 9 2", None),
        ("index", "1.5 0.5 2.5", None),
    ],
)
def test_columns_that_name_or_date_a_row_are_no_features(features, name, cells, reason):
    found = features(f"x,{name}\n" + "".join(f"1.5,{cell}\n" for cell in cells.split()))
    assert found.carried.get(1) == reason
    assert found.positions == ([0] if reason else [0, 1])


@pytest.mark.parametrize(("name", "positions"), [("customer", [1, 2]), ("x", [0, 1, 2])])
def test_a_first_column_that_counts_the_rows_is_an_identifier_unless_it_is_an_axis(features, name, positions):
    text = f"{name},a,b\n" + "".join(f"{1001 + i},{i % 3},{i % 5}\n" for i in range(12))
    assert features(text).positions == positions


def test_a_column_with_a_single_number_is_not_taken_for_empty(features):
    with pytest.raises(ValueError, match=r"Row 2, column 'y'.*missing"):
        features("x,y\n" + "1,\n" * 400 + "1,2\n" + "1,\n" * 2000)


def test_identifiers_and_dates_are_used_when_asked_for(features):
    found = features("id,day,x\n007,1970-01-02,1\n010,1970-01-11 12:00,2\n", ["day", "ID"])
    assert found.points.tolist() == [[1, 7], [10.5, 10]]


@pytest.mark.parametrize(
    ("columns", "positions"),
    [([" größe "], [0]), (["a", "A"], [1, 2]), (["2-3", 1], [1, 2, 0]), (["1"], [3])],
)
def test_columns_are_found_by_name_before_position(features, columns, positions):
    assert features("GRÖSSE ,a,A,1\n1.5,2.5,3.5,4.5\n", columns).positions == positions


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["hieght"], "Did you mean 'height'"),
        (["9"], "from 1 to 4"),
        (["b"], "2, 3 are all called"),
        (["height", 1], "named twice"),
        (["town"], "Row 2, column 'town': 'Oslo' is not a number"),
        ([], "No column was named"),
    ],
)
def test_a_bad_choice_of_columns_says_what_would_work(features, columns, message):
    with pytest.raises(ValueError, match=message):
        features("height,b,b,town\n1,2,3,Oslo\n", columns)
