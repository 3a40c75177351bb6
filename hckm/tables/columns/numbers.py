"""Turns a column into floats, or says which cell stands in the way."""

import re
from collections import Counter
from functools import cache, cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..table import Option, Table, TableError, shown
from .angles import hemispheres, is_marked_angle, parse_angle
from .cells import as_text, is_numeric, is_text
from .notation import GROUP_MARKS, SPACES, is_missing, is_number, share, signed, unit_of, unsigned
from .places import Pair, find_pairs
from .surveys import metadata_columns

_DIGITS = {mark: f"^{signed(unsigned(mark))}$" for mark in ".,"}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_WHOLE = re.compile(r"[-+]?\d+([.,]0+)?")
_SAMPLE_CELLS = 6000


def contains_any(cells: pa.ChunkedArray, characters: bytes) -> bool:
    """A quick look at the raw bytes, which for a slice include those of the cells around it."""
    texts = (bytes(chunk.buffers()[2] or b"") for chunk in cells.chunks)
    return any(character in text for text in texts for character in characters)


def plain_floats(column: pa.ChunkedArray, mark: str = ".") -> pa.ChunkedArray | None:
    """The strings as numbers, if all are written as a program would, with this decimal mark."""
    chunks = column.chunks if mark == "." else map(_swap_marks, column.chunks)
    try:
        return pa.chunked_array([chunk.cast(pa.float64()) for chunk in chunks], pa.float64())
    except pa.ArrowInvalid:
        return None


def _swap_marks(cells: pa.StringArray) -> pa.StringArray:
    """On the raw bytes, which is many times faster than cell by cell."""
    validity, offsets, text = cells.buffers()
    swapped = pa.py_buffer(bytes(text or b"").translate(bytes.maketrans(b".,", b",.")))
    return pa.Array.from_buffers(cells.type, len(cells), [validity, offsets, swapped], offset=cells.offset)


class NumberReader:
    """Reads the columns of one table, which lend each other evidence about the decimal mark."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.delimiter = table.dialect.delimiter if table.dialect else None
        # Several questions about a column start from the same answers.
        self.sample = cache(self._sample)
        self.unit = cache(self._unit)
        self.holds_numbers = cache(self._holds_numbers)
        self.holds_angles = cache(self._holds_angles)
        self.survey_metadata = metadata_columns(table.header or [])

    @cached_property
    def pairs(self) -> list[Pair]:
        """The pairs of columns that are named as coordinates and hold numbers."""
        names = self.table.header or []

        def is_filled(position: int) -> bool:
            return share(parse_angle, self.sample(position)) > 0.5 or self.holds_numbers(position)

        pairs, seen = [], set[tuple[object, ...]]()
        for pair in find_pairs(names, range(len(names))):
            if is_filled(pair.east) and is_filled(pair.north):
                # One that shares a column and all its numbers with an earlier pair is only a copy of it.
                east, north = tuple(self.sample(pair.east)), tuple(self.sample(pair.north))
                if seen.isdisjoint(marks := [(pair.east, north), (east, pair.north)]):
                    lacks_height = pair.up is not None and not self.holds_numbers(pair.up)
                    pairs.append(pair._replace(up=None) if lacks_height else pair)
                seen.update(marks)
        return pairs

    @cached_property
    def degrees(self) -> set[int]:
        """The columns that are known to be latitudes or longitudes. A caller may add to them."""
        return {
            position for pair in self.pairs if pair.kind == "degrees" for position in (pair.east, pair.north)
        }

    def _sample(self, position: int) -> list[str]:
        """Some cells that are not missing, from all parts of the column. Empty only if all are missing."""
        column = self.table.data[position]
        run = max(4, min(25, _SAMPLE_CELLS // (4 * self.table.data.num_columns)))
        starts = range(0, len(column), max(run, (len(column) - run) // 3))
        cells = [cell for start in starts for cell in as_text(column.slice(start, run)).to_pylist()]
        if all(map(is_missing, cells)):
            cells = as_text(column).unique()[:200].to_pylist()
        return [cell.strip() for cell in cells if not is_missing(cell)]

    def _unit(self, position: int) -> str:
        """The currency or unit that most of the column's numbers have, if any."""
        units = Counter(unit_of(cell) for cell in self.sample(position))
        return next((unit for unit, count in units.most_common(1) if 2 * count > units.total()), "")

    def _holds_numbers(self, position: int) -> bool:
        """Half of the cells suffice, so that a bad cell is reported and does not turn the column to text."""
        if share(is_number, self.sample(position)) >= 0.5:
            return True
        return bool(self.unit(position)) or self.holds_angles(position)

    def _holds_angles(self, position: int) -> bool:
        """Whether the cells themselves show that they are angles, whatever the column is called."""
        cells = self.sample(position)
        if share(is_marked_angle, cells) > 0.5:
            return True
        # Flats are called 4N and 4S.
        is_measured = share(lambda cell: "." in cell or "," in cell, cells) > 0.5
        return is_measured and hemispheres(cells) in ({"N", "S"}, {"E", "W"}) and all(map(parse_angle, cells))

    def is_whole(self, position: int) -> bool:
        return all(map(_WHOLE.fullmatch, self.sample(position)))

    def values(self, position: int) -> pa.ChunkedArray:
        """The column's finite numbers. Dates become days since 1970, and truth values 0 and 1."""
        column = self.table.data[position]
        if column.type == pa.float32():
            numbers = column
        elif is_numeric(column) or pa.types.is_boolean(column.type):
            numbers = column.cast(pa.float64(), safe=False)
        elif position in self.degrees or self.holds_angles(position):
            numbers = self._parse_degrees(as_text(column), position)
        elif not self.holds_numbers(position) and _ISO_DATE.match("".join(self.sample(position))):
            numbers = _days(as_text(column))
        else:
            numbers = self._parse(as_text(column), position)
        if numbers.null_count or not all(np.isfinite(chunk.to_numpy()).all() for chunk in numbers.chunks):
            raise self._bad_cells(np.flatnonzero(~np.isfinite(numbers.to_numpy())), position)
        return self._with_hemispheres(numbers, position) if position in self.degrees else numbers

    def _parse_degrees(self, cells: pa.ChunkedArray, position: int) -> pa.ChunkedArray:
        """No angle reaches a thousand, so in 46.948 and in 46,948 the mark is the decimal one."""
        if self.table.decimal is None:
            for mark in ".,":
                numbers = plain_floats(cells, mark)
                if numbers is not None and not pc.any(pc.greater(pc.abs(numbers), 360)).as_py():
                    return numbers
        angles = [parse_angle(cell) for cell in cells.to_pylist()]
        has_letters = any(angle and not angle.is_plain for angle in angles)
        # A column that is called latitude may yet hold metres, or negatives as accountants write them.
        is_other = any(
            is_number(cell.as_py())
            for cell, a in zip(cells, angles, strict=True)
            if not a or abs(a.degrees) > 360
        )
        if not has_letters and (self.table.decimal or is_other):
            return self._parse(cells, position)
        return pa.chunked_array([[angle.degrees if angle else None for angle in angles]], pa.float64())

    def _with_hemispheres(self, degrees: pa.ChunkedArray, position: int) -> pa.ChunkedArray:
        """Some exports give N or S, and E or W, a column of their own after the number."""
        if position + 1 == self.table.data.num_columns or is_numeric(self.table.data[position + 1]):
            return degrees
        letters = {cell.upper() for cell in self.sample(position + 1)}
        if not letters or not (letters <= {"N", "S"} or letters <= {"E", "W"}):
            return degrees
        cells = pc.utf8_upper(pc.utf8_trim_whitespace(as_text(self.table.data[position + 1])))
        negative = pc.is_in(cells, pa.array(["S", "W"]))
        if pc.any(negative).as_py():
            names = shown(self.table.name(position)), shown(self.table.name(position + 1))
            self.table.notes.append("Column {} was made negative where {} says S or W.".format(*names))
        return pc.if_else(negative, pc.negate(pc.abs(degrees)), degrees)

    @cached_property
    def shared_mark(self) -> str | None:
        """The decimal mark that the user stated, or that all columns with any evidence agree on."""
        positions = [position for position, column in enumerate(self.table.data.columns) if is_text(column)]
        marks = {self._sample_mark(position) for position in positions if self.holds_numbers(position)}
        marks = (marks | {self.table.fraction_mark}) - {None}
        return self.table.decimal or (marks.pop() if len(marks) == 1 else None)

    def _sample_mark(self, position: int) -> str | None:
        return _evident_mark(_bare(pa.array(self.sample(position), pa.string()), self.unit(position)))

    def _parse(self, cells: pa.ChunkedArray, position: int) -> pa.ChunkedArray:
        """Null where a cell is no number."""
        mark = self.table.decimal or self._sample_mark(position) or self.shared_mark
        if mark is not None or self.delimiter != ";" or not contains_any(cells, b"."):
            numbers = plain_floats(cells, mark or ".")
            if numbers is not None:
                return numbers
        if unit := self.unit(position):
            self.table.notes.append(f"Column {shown(self.table.name(position))} was read without its {unit}.")
        cells = _bare(cells, unit)
        return _with_mark(cells, mark or _evident_mark(cells) or self._customary_mark(cells, position))

    def _customary_mark(self, cells: pa.ChunkedArray, position: int) -> str:
        """For cells such as 1,234, when nothing in the table shows whether that is above a thousand."""
        ambiguous = pc.match_substring_regex(cells, r"^[^0-9]?[0-9]{1,3}[.,][0-9]{3}[^0-9]?$")
        if (row := pc.index(ambiguous, True).as_py()) < 0:
            return "."
        cell = cells[row].as_py()
        if "." in cell and self.delimiter != ";":
            return "."
        if "," in cell and self.delimiter in (",", ";"):
            mark = "," if self.delimiter == ";" else "."
            note = (
                f"In column {shown(self.table.name(position))}, the comma in {cell} was taken to mark "
                f"{'decimals' if mark == ',' else 'thousands'}. If it does not, use "
            )
            self.table.notes.append((note, Option("decimal"), "."))
            return mark
        raise TableError(
            f"{self.table.place(row, position)}: {shown(cell)} is ambiguous, since its mark may stand for "
            "decimals or for thousands. State the decimal mark with ",
            *(Option("decimal", "."), " or ", Option("decimal", ",")),
        )

    def _is_all_words(self, row: int) -> bool:
        cells = [as_text(column.slice(row, 1))[0].as_py() for column in self.table.data.columns]
        return not any(map(is_number, cells))

    def _bad_cells(self, rows: np.ndarray, position: int) -> TableError:
        row = int(rows[0])
        cell = as_text(self.table.data[position].slice(row, 1))[0].as_py().strip()
        remedy = ("Correct it, remove the row, or choose other columns with ", Option("columns"), ".")
        if is_missing(cell):
            fault = f"the number is missing ({shown(cell)})" if cell else "the number is missing"
        elif re.fullmatch(r"[-+]?(inf(inity)?|[0-9.]+e\+?[0-9]{3,})", cell, re.IGNORECASE):
            fault = f"{shown(cell)} is not a finite number"
        elif position in self.degrees and not is_number(cell):
            fault = f"{shown(cell)} is no angle such as -1.2, 1.2 S or 1°12'S"
        elif is_number(cell):
            fault = f"{shown(cell)} does not have the decimal mark or the unit of the other numbers"
        else:
            fault = f"{shown(cell)} is not a number"
        if row == 0 and cell and not any(map(str.isdigit, cell[:1])) and self._is_all_words(0):
            remedy = ("If the row holds units, remove it. If it is the header, use ", Option("header"), ".")
        others = f" (nor can {len(rows) - 1:,} more in this column be read)" if len(rows) > 1 else ""
        return TableError(f"{self.table.place(row, position)}: {fault}{others}. ", *remedy)


def _bare(cells: pa.ChunkedArray, unit: str) -> pa.ChunkedArray:
    if unit:
        pattern = f"[{SPACES}]?{re.escape(unit)}[{SPACES}]?"
        cells = pc.replace_substring_regex(cells, pattern, "", max_replacements=1)
    return pc.utf8_trim_whitespace(cells)


def _evident_mark(cells: pa.ChunkedArray) -> str | None:
    """The decimal mark under which more of the cells are numbers."""
    point, comma = (
        pc.sum(pc.match_substring_regex(cells, _DIGITS[mark]), min_count=0).as_py() for mark in ".,"
    )
    return None if point == comma else "." if point > comma else ","


def _with_mark(cells: pa.ChunkedArray, mark: str) -> pa.ChunkedArray:
    if (numbers := plain_floats(cells, mark)) is not None:
        return numbers
    cells = pc.if_else(pc.match_substring_regex(cells, _DIGITS[mark]), cells, None)
    negative = pc.match_substring_regex(cells, "^[-−–(]|-$")
    group = "," if mark == "." else "."
    digits = pc.replace_substring_regex(pc.utf8_trim(cells, "-+−–()"), f"[{group}{GROUP_MARKS}]", "")
    numbers = pc.replace_substring(pc.replace_substring(digits, "−", "-"), ",", ".").cast(pa.float64())
    return pc.if_else(negative, pc.negate(numbers), numbers)


def _days(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    import pandas as pd  # Slow to load, and needed only for dates that were asked for.

    moments = pd.to_datetime(cells.to_pandas().str.strip(), format="ISO8601", errors="coerce", utc=True)
    days = (moments - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    return pa.chunked_array([days.to_numpy()])
