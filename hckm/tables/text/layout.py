"""Finds the header and the first data row among the top rows of a text file or a sheet."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..columns.angles import is_marked_angle, parse_angle
from ..columns.notation import has_several_numbers, is_missing, is_number, unit_of
from ..table import Message, Option, TableError, shown

TOP_ROWS = 120


class Row(NamedTuple):
    """A row that is not blank, and the number that an editor shows beside it."""

    number: int
    cells: list[str]


class Layout(NamedTuple):
    """``header`` is None if there is none. ``start`` indexes the first data row among the top rows."""

    header: list[str] | None
    start: int


def extent(cells: Sequence[str]) -> int:
    """The number of cells up to the last one that is not blank."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return end


def commonest(sizes: Iterable[int]) -> int:
    counts = Counter(sizes)
    return max(counts, key=lambda size: (counts[size], size))


def lower_rows(rows: list[Row]) -> list[Row]:
    """Enough rows to judge the table by, from where no title or header is likely."""
    return rows[len(rows) // 2 :][-20:]


def find_layout(rows: list[Row], header_row: int | None, notes: list[Message]) -> Layout:
    """Whatever may be a data row with a bad cell counts as data, so that it is reported and not skipped."""
    if not rows:
        raise TableError("The file is empty.")
    if header_row == 0:
        return Layout(None, 0)
    layout = _detect(rows, notes) if header_row is None else _stated(rows, header_row)
    skipped = layout.start - (layout.header is not None)
    layout = _without_questions(rows, layout, notes)
    if layout.start == len(rows):
        raise TableError(f"The file has no data rows below {quoted(rows[-1])}.")
    if skipped:
        notes.append(f"Left out {skipped} row(s) above the table, starting with {quoted(rows[0])}.")
    return layout


def _without_questions(rows: list[Row], layout: Layout, notes: list[Message]) -> Layout:
    """Below its header, Qualtrics writes the questions and then a row of its own ids."""
    index = next((i for i, row in enumerate(rows[:3]) if row.cells[0].startswith('{"ImportId"')), 0)
    if index == 0 or layout.header is None:
        return layout
    notes.append(f"Left out {index} row(s) below the header, which describe the survey's questions.")
    return Layout(rows[0].cells, index + 1)


def note_gaps(n_rows: int, n_lines: int, notes: list[Message]) -> None:
    """For a table of one column, where a missing number cannot be told from a blank row."""
    if n_lines > n_rows:
        notes.append(f"Left out {n_lines - n_rows:,} blank row(s), which may stand for missing numbers.")


def quoted(row: Row) -> str:
    return shown(" ".join(cell.strip() for cell in row.cells if cell.strip()))


def _stated(rows: list[Row], header_row: int) -> Layout:
    for index, row in enumerate(rows):
        if row.number == header_row:
            return Layout(row.cells, index + 1)
    raise TableError(Option("header"), f" names row {header_row}, which is blank or past the file's end.")


def _detect(rows: list[Row], notes: list[Message]) -> Layout:
    body = lower_rows(rows)
    numeric = _numeric_columns(body)
    if not numeric:
        widest = max(range(min(len(rows), 20)), key=lambda index: extent(rows[index].cells))
        return Layout(rows[widest].cells, widest + 1)
    width = commonest(extent(row.cells) for row in body)
    counts = [sum(map(is_value, _pick(row, numeric))) for row in rows]
    first_whole = max(range(len(rows)), key=lambda i: (extent(rows[i].cells) >= width, counts[i]))
    worded = [index for index in range(first_whole) if _has_words_for(rows[index], numeric)]
    # Two or more names directly above the data are a header even if the data has many more cells.
    headers = [index for index in worded if 2 * _filled(rows[index]) > width] or [
        index
        for index in worded
        if _filled(rows[index]) > 1 and rows[index].number + 1 == rows[first_whole].number
    ]
    if headers:
        index = _best_header(rows, headers, commonest(len(row.cells) for row in body))
        return Layout(rows[index].cells, index + 1)
    start = next(index for index, row in enumerate(rows) if counts[index] or _is_valueless(row, numeric))
    if _numbers_columns(rows[start:], numeric) or _labels_both_ways(rows[start:]):
        note = f"Row {rows[start].number} was taken as the header. If it is data, use "
        notes.append((note, Option("header", 0), "."))
        return Layout(rows[start].cells, start + 1)
    return Layout(None, start)


def _pick(row: Row, columns: list[int]) -> list[str]:
    return [row.cells[column].strip() if column < len(row.cells) else "" for column in columns]


def is_value(cell: str) -> bool:
    is_angle = is_marked_angle(cell) or ("." in cell and parse_angle(cell) is not None)
    return is_number(cell) or bool(unit_of(cell)) or is_angle or has_several_numbers(cell)


def _numeric_columns(body: list[Row]) -> list[int]:
    votes: Counter[int] = Counter()
    for row in body:
        for column, cell in enumerate(row.cells):
            if not is_missing(cell):
                votes[column] += 2 if is_value(cell) else -1
    return sorted(column for column, vote in votes.items() if vote > 0)


def _is_valueless(row: Row, numeric: list[int]) -> bool:
    """A data row whose numbers are all missing, as opposed to a title."""
    return any(cell and is_missing(cell) for cell in _pick(row, numeric)) or (
        sum(bool(cell.strip()) for cell in row.cells) > 1 and not any(_pick(row, numeric))
    )


def _has_words_for(row: Row, numeric: list[int]) -> bool:
    cells = _pick(row, numeric)
    values = [cell for cell in cells if is_value(cell)]
    words = sum(not is_missing(cell) for cell in cells) - len(values)
    years = all(map(_is_year, values))
    return words > (0 if years else len(values)) and all(map(str.isdecimal, values))


def _filled(row: Row) -> int:
    # A data frame's index has a blank name.
    return 1 + sum(bool(cell.strip()) for cell in row.cells[1:])


def _best_header(rows: list[Row], candidates: list[int], length: int) -> int:
    """The fullest row. Among equals, the first one after the last blank row."""

    def rank(index: int) -> tuple[bool, int, int]:
        row = rows[index]
        blank_rows_above = row.number - 1 - index
        return extent(row.cells) <= length, _filled(row), blank_rows_above

    return max(candidates, key=rank)


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and 1900 <= int(cell) <= 2100


def _labels_both_ways(rows: list[Row]) -> bool:
    """Whether a corner and then the rows' own labels head the columns, as in a matrix of distances."""
    corner, *labels = rows[0].cells[:20]
    below = [row.cells[0] for row in rows[1:20]]
    return len(labels) > 2 and labels == below and len(set(labels)) == len(labels) and not is_number(corner)


def _numbers_columns(rows: list[Row], numeric: list[int]) -> bool:
    """Whether the first row names the columns by year, or 0, 1, 2 as a data frame does."""
    first, *below = (_pick(row, numeric) for row in rows[:20])
    if first and not first[0]:
        first, below = first[1:], [cells[1:] for cells in below]
    if len(first) < 2 or not below:
        return False
    cells = [cell for row in below for cell in row]
    if first == [str(position) for position in range(len(first))]:
        return not rows[0].cells[0].strip() or not any(cell.lstrip("-").isdecimal() for cell in cells)
    rising = all(map(_is_year, first)) and all(a < b for a, b in pairwise(first))
    return rising and 2 * sum(map(_is_year, cells)) < len(cells)
