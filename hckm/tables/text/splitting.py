"""Splits text into rows of cells, and finds the delimiter that does it best."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..columns.notation import has_several_numbers, is_number, unit_of
from ..limits import MAX_LINE_BYTES
from ..table import TableError
from .layout import Row, commonest, lower_rows

_BLOCK_BYTES = 2**19
_LETTERED = re.compile(r"[0-9]{1,3}\.[0-9]+°?[NSEW]")
_DELIMITERS = "\t;|,"
_SPACE_SEPARATED = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t\r\n]+)')


@dataclass(frozen=True)
class Splitter:
    """A delimiter of " " means any run of spaces and tabs. ``padded`` allows spaces before a quote."""

    delimiter: str
    padded: bool = False

    def rows(self, data: bytes) -> Iterator[Row]:
        """The rows that are not blank. A lone ``""`` is kept: it is how a missing value is saved."""
        lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
        for row in _split_at_spaces(lines) if self.delimiter == " " else self._split(lines):
            if row.cells == [""] or any(map(str.strip, row.cells)):
                yield row

    def _split(self, lines: Iterable[str]) -> Iterator[Row]:
        taken: list[str] = []

        def remembered() -> Iterator[str]:
            for line in lines:
                taken.append(line)
                yield line

        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
        number = 1
        try:
            for cells in csv.reader(remembered(), delimiter=self.delimiter, skipinitialspace=self.padded):
                if len(taken) > 1:
                    # A stray quote would swallow the rows below it, so a cell of several lines must be exact.
                    next(csv.reader(taken, delimiter=self.delimiter, skipinitialspace=True, strict=True))
                yield Row(number, cells)
                number += len(taken)
                taken.clear()
        except csv.Error:
            raise TableError(f"Row {number} has a quote that is never closed. Close or remove it.") from None


def _split_at_spaces(lines: Iterable[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if line.startswith("# ") and not all(map(is_number, line[2:].split())):
            line = line[2:]  # numpy.savetxt puts this before its header.
        cells = _SPACE_SEPARATED.findall(line)
        yield Row(number, [bare or quoted.replace('""', '"') for quoted, bare in cells])


def find_splitter(data: bytes, delimiter: str | None) -> Splitter:
    delimiter = delimiter or _find_delimiter(data)
    return Splitter(delimiter, padded=_has_space_before_quote(data, delimiter))


def _has_space_before_quote(data: bytes, delimiter: str) -> bool:
    end = data.rfind(b'"') + 1
    if not _has_pair(data, end, b' "'):
        return False
    # Looking behind each quote is much faster than looking ahead of each delimiter.
    pattern = re.compile(rb'"(?<=[%b ] ")' % re.escape(delimiter.encode()))
    quotes = start = 0
    for match in pattern.finditer(data, 0, end):
        quotes, start = quotes + data.count(b'"', start, match.start()), match.start()
        if quotes % 2 == 0:  # After an odd number, the space is inside a cell.
            return True
    return False


def _has_pair(data: bytes, end: int, pair: bytes) -> bool:
    """``pair in data[:end]``, but much faster where one of its two bytes is common."""
    wanted = np.frombuffer(pair, np.uint16)[0]
    starts = (block + odd for block in range(0, end, _BLOCK_BYTES) for odd in (0, 1))
    views = (np.frombuffer(data, np.uint16, min(_BLOCK_BYTES, end - at) // 2, at) for at in starts)
    return any((view == wanted).any() for view in views)


def _find_delimiter(data: bytes) -> str:
    """The delimiter that leaves the most digits in cells that are numbers."""
    tops = {delimiter: sample_rows(data, delimiter) for delimiter in _DELIMITERS + " "}
    candidates = [delimiter for delimiter in _DELIMITERS if _splits(tops[delimiter])]
    best = max(
        candidates, key=lambda delimiter: _digits_in_numbers(tops[delimiter], units=True), default=None
    )
    has_bare_comma = any(len(row.cells) > 1 for row in tops[","])
    if best in (",", None) and has_bare_comma and _is_one_column_with_commas(tops[";"]):
        return ";"
    if _splits(tops[" "]) and _spaces_win(tops[" "], best, tops[best or ","]):
        return " "
    return best or ","


def _spaces_win(rows: list[Row], rival: str | None, rival_rows: list[Row]) -> bool:
    """Text has spaces too, so they separate cells only where the rival is plainly no delimiter."""
    if _digits_in_numbers(rows) <= _digits_in_numbers(rival_rows):
        return False
    body = [row.cells for row in lower_rows(rows)]
    if rival == "\t":
        return all(is_number(cell) for cells in body for cell in cells)
    if rival == ",":
        only_in_numbers = all(is_number(cell) for row in rows for cell in row.cells[:50] if "," in cell)
        return only_in_numbers and all(sum(map(is_number, cells)) >= 2 for cells in body)
    return rival is None


def sample_rows(data: bytes, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    try:
        for row in islice(Splitter(delimiter, padded=True).rows(data), 40):
            rows.append(row)
    except TableError:
        pass  # The rows so far still tell. If this delimiter wins, reading reports the error.
    return rows


def _splits(rows: list[Row]) -> bool:
    return bool(rows) and commonest(len(row.cells) for row in lower_rows(rows)) > 1


def _digits_in_numbers(rows: list[Row], *, units: bool = False) -> int:
    """``units`` counts ``3 kg`` too, which is fair only where the space is no rival delimiter."""
    numbers = (
        cell
        for row in lower_rows(rows)
        for cell in row.cells[:50]
        if is_number(cell)
        or has_several_numbers(cell)
        or _LETTERED.fullmatch(cell)
        or (units and unit_of(cell))
    )
    return sum(map(str.isdigit, "".join(numbers)))


def _is_one_column_with_commas(rows: list[Row]) -> bool:
    """One name directly above lines such as ``1,5``."""
    lines = [";".join(row.cells) for row in rows]
    if len(lines) < 2 or "," in lines[0] or is_number(lines[0]) or rows[1].number > rows[0].number + 1:
        return False
    commas = {line.count(",") for line in lines[1:]}
    return max(commas) == 1 and all(is_number(line) or unit_of(line) for line in lines[1:])
