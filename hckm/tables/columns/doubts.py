"""Signs that a table's numbers, though all readable, are not the points that they seem."""

import re
from functools import reduce
from itertools import combinations

import numpy as np

from ..table import Option, Table, TableError, listed, shown, words
from .cells import as_text, is_text
from .numbers import NumberReader

_TOTAL = re.compile(r"(grand |sub)?totals?|totale|sum|summe|gesamt\w*|somme|suma|totaal", re.IGNORECASE)
_NO_DATA = (-99, -999, -9999, -99999, -32768, 99, 999, 9999, 99999)
_TRAVEL = re.compile(
    r"((travel|driv(e|ing)|walk(ing)?|road|network|total|trip) ?)?"
    r"(dist(ance)?|duration|time|min(ute)?|sec(ond)?|hour|met(er|re)|mile|km)s?( (in )?\w{1,7})?"
)
_PERIOD = re.compile(r"year|jahr|quarter|month|week|day|hour|period|wave|trial|round|dose|\bage\b")
_SCREENED_ROWS, _MOST_FOR_PAIRS = 100_000, 12


def refuse_totals_row(table: Table, positions: list[int]) -> None:
    """Total is also a company's name, so the word alone proves nothing."""
    cells = (as_text(column[-1:])[0].as_py().strip(" :") for column in table.data.columns if is_text(column))
    if (label := next(filter(_TOTAL.fullmatch, cells), None)) is None:
        return
    reader = NumberReader(table)
    for position in positions:
        try:
            values = reader.values(position).to_numpy()
        except TableError:
            continue
        if len(values) > 2 and values[-1] and np.isclose(values[:-1].sum(), values[-1], rtol=1e-3, atol=0):
            raise TableError(
                f"Row {table.row_number(table.data.num_rows - 1)} is a totals row ({shown(label)}), and "
                "would be clustered as a point. Remove it."
            )


def refuse_distance_matrix(points: np.ndarray) -> None:
    """The rows may have a column of numbers as their names, and so may the columns a row."""
    for matrix in (points, points[:, 1:], points[1:], points[1:, 1:]):
        n = len(matrix)
        if n < 3 or matrix.shape != (n, n) or matrix.min() < 0:
            continue
        if matrix.diagonal().max() >= 1e-6 * matrix.max():  # Rounding can leave a little on it.
            continue
        if np.allclose(matrix, matrix.T, rtol=1e-3, atol=0) or (n > 3 and _is_full_or_a_triangle(matrix)):
            raise TableError(
                f"This is a distance matrix: it has {n:,} rows and columns, and zeros on its diagonal. hckm "
                "needs coordinates here, one row for each point. A matrix goes to hckm cluster --distances. "
                "If these are coordinates, name them with ",
                *(Option("columns"), "."),
            )


def _is_full_or_a_triangle(matrix: np.ndarray) -> bool:
    """Travel times differ with the direction, and some programs fill only one half."""
    half = len(matrix) * (len(matrix) - 1) // 2
    filled = {np.count_nonzero(np.triu(side > 0, 1)) for side in (matrix, matrix.T)}
    return filled in ({half}, {0, half})


def refuse_pairs(table: Table, measures: list[int], labels: list[int]) -> None:
    """Two columns that repeat and together name each row once, beside distances and facts about either.

    Where no name says that it is a distance, there must be only one, and a number for one of the ends.
    """
    if table.header is None or table.data.num_columns > _MOST_FOR_PAIRS:
        return
    named = [position for position in measures if _TRAVEL.fullmatch(words(table.name(position)))]
    if not named and not (len(measures) == 2 and labels):
        return
    head = table.data.slice(0, _SCREENED_ROWS)
    codes = {
        position: as_text(head[position]).combine_chunks().dictionary_encode().indices.to_numpy().astype(int)
        for position in sorted({*measures, *labels})
    }

    def count(*positions: int) -> int:
        return len(np.unique(reduce(lambda a, b: a * len(head) + b, (codes[p] for p in positions))))

    def are_ends(ends: tuple[int, int], rest: list[int]) -> bool:
        if not 0.75 * len(head) <= count(*ends) == count(*ends, (named or rest or ends)[0]):
            return False
        if named:
            return all(p in named or any(count(p, end) == count(end) for end in ends) for p in rest)
        is_series = any(_PERIOD.search(words(table.name(end))) for end in ends)
        return len(rest) == 1 and not is_series and count(*ends) == count(ends[0]) * count(ends[1])

    keys = [
        position for position in codes if position not in named and 1 < count(position) <= len(head) / 1.5
    ]
    for ends in combinations(keys, 2):
        if are_ends(ends, rest := [position for position in measures if position not in ends]):
            raise TableError(
                f"This looks like distances with one pair on each row: {table.names(named or rest)} for each "
                f"{' and '.join(shown(table.name(end)) for end in ends)}. They go to hckm cluster "
                "--distances, perhaps with --distance-column. If each row is a point, name its columns with ",
                *(Option("columns"), "."),
            )


def note_odd_places(table: Table, degrees: np.ndarray) -> None:
    """Rows at 0, 0, and rows far from the others that would be among them if their numbers were swapped."""
    middle = np.median(degrees, axis=0)
    away, swapped = (np.hypot(*(side - middle).T) for side in (degrees, degrees[:, ::-1]))
    null = "the place is 0, 0, in the Atlantic, which is what a geocoder gives when it fails"
    for is_odd, fault in [
        (~degrees.any(axis=1), null),
        (away > 4 * np.maximum(swapped, np.median(away)), "the latitude and the longitude look swapped"),
    ]:
        if 0 < len(rows := np.flatnonzero(is_odd)) < len(degrees):
            numbers = listed([str(table.row_number(int(row))) for row in rows[:3]])
            more = f" and {len(rows) - 3:,} more" if len(rows) > 3 else ""
            table.notes.append(f"Row{'s' * (len(rows) > 1)} {numbers}{more}: {fault}. Correct or remove it.")


def note_odd_columns(table: Table, points: np.ndarray, names: list[str]) -> None:
    """A code for "no answer" far outside a column's other values, or a column that only counts the rows."""
    if len(points) < 5 or table.header is None or len(names) > 500:
        return
    for name, values in zip(names, points[:_SCREENED_ROWS].T, strict=True):
        for code in {values.min(), values.max()}.intersection(_NO_DATA):
            rest = np.abs(values[values != code])
            if 2 * len(rest) > len(values) and 8 * rest.max() < abs(code):
                row = table.row_number(int((values == code).argmax()))
                table.notes.append(
                    f"Row {row}, column {shown(name)}: {code:g} may stand for a missing value."
                )
        if len(names) > 2 and len(name) > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all():
            note = f"Column {shown(name)} only counts the rows. To leave it out, use "
            table.notes.append((note, Option("columns"), "."))


def note_unnamed_coordinates(table: Table, points: np.ndarray, names: list[str]) -> None:
    """Two neighbouring columns that look like a region in degrees, and that another one outweighs."""
    if len(points) < 4 or not 3 <= len(names) <= 8:
        return
    sample = points[:_SCREENED_ROWS].astype(float)
    sizes, spreads = np.abs(sample), np.ptp(sample, axis=0)
    is_fine = (np.round(sample, 2) != sample).mean(axis=0) > 0.5
    may_be = is_fine & (spreads < 10) & (sizes.max(axis=0) <= 180)
    is_latitude = (sizes.min(axis=0) > 10) & (sizes.max(axis=0) <= 90)
    both = np.flatnonzero(may_be)
    if len(both) == 2 and both[1] == both[0] + 1 and is_latitude[both].any() and not may_be[spreads.argmax()]:
        first, second, widest = (shown(names[column]) for column in (*both, spreads.argmax()))
        note = (
            f"Columns {first} and {second} may be a place, but {widest} outweighs them. To change that, use "
        )
        table.notes.append((note, Option("columns"), "."))
