"""A user's table as it was saved: every cell kept, and none interpreted yet."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa


class Option(NamedTuple):
    """An option that a message points to, and perhaps the value to give it. Each front end spells it."""

    name: str
    value: object = None


Message = Sequence[str | Option]  # A plain string is one, too.
Spelling = Callable[[str, Any], str]


def as_flag(name: str, value: object) -> str:
    return f"--{name}" if value is None else f"--{name} {value}"


def worded(message: Message, spell: Spelling = as_flag) -> str:
    return "".join(part if isinstance(part, str) else spell(*part) for part in message)


class TableError(ValueError):
    """A file cannot be read or written as a table. ``args`` is a one-line Message that names the cause."""

    def __str__(self) -> str:
        return worded(self.args)


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """On a damaged file, libraries raise errors of any type."""
    try:
        yield
    except (TableError, MemoryError):
        raise
    except Exception as error:
        why = "".join(filter(str.isprintable, " ".join(str(error).split())))[:120]
        raise TableError(f"This {kind} file is damaged or cut short ({why}). Save it again.") from error


@dataclass
class ReadOptions:
    """Answers to what a file may leave open. None means that it is detected."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None  # The row of the column names, counted from 1 as an editor does, or 0 for none.
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        if self.delimiter is not None:
            self.delimiter = {"tab": "\t", "space": " "}.get(self.delimiter, str(self.delimiter))
        for name, rule, holds in [
            ("delimiter", "one character, tab or space", len(self.delimiter or "") <= 1),
            ("decimal", "'.' or ','", self.decimal in (None, ".", ",")),
            ("header", "a row's number, or 0", self.header is None or repr(self.header).isdecimal()),
        ]:
            if not holds:
                raise TableError(Option(name), f" must be {rule}, got {getattr(self, name)!r}.")


@dataclass(frozen=True)
class Dialect:
    """How a text file was saved, so that it can be written back in the same way."""

    delimiter: str = ","
    encoding: str = "utf-8"
    newline: str = "\n"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. Those of a text file are strings as typed, but for plain fractions.

    Attributes:
        header: The column names as written, or None if the file has none.
        row_number: Maps a row's index to the number that an editor shows beside it. May rescan the file.
        dialect: None unless the file is text.
        decimal: The decimal mark, if the user stated it.
        sheet_cells: For a workbook, the value as stored and the number format of each cell, row by row.
        fraction_mark: The decimal mark of a text file's columns that were read straight as float64.
        reread: Gives those columns, too, as they were typed. Holding both forms would slow reading down.
        notes: What was assumed or skipped, for the user to check. Later steps append to it.
        roles: By position, why the file's format says that a column is no feature, or "" if it is one.
        coordinates: The positions of the points, in a format that has a place for them.
        projection: The name of their flat map, where the file says that they are not degrees.
        demand: The position of the demands, in a format that has a place for them.
        capacity: The most demand that the file allows in one cluster.
        document: What the format's writer needs to give back all that the file had.
        own_suffix: The format to write where the output has no extension, if that is not delimited text.
    """

    data: pa.Table
    header: list[str] | None
    row_number: Callable[[int], int] = lambda index: index + 1
    dialect: Dialect | None = None
    decimal: str | None = None
    sheet_cells: list[list[tuple[Any, str]]] | None = None
    sheet_title: str | None = None
    notes: list[Message] = field(default_factory=list)
    fraction_mark: str | None = None
    reread: Callable[[], pa.Table] | None = None
    roles: dict[int, str] = field(default_factory=dict)
    coordinates: list[int] | None = None
    projection: str | None = None
    demand: int | None = None
    capacity: float | None = None
    document: Any = None
    own_suffix: str | None = None

    def as_saved(self) -> "Table":
        if self.reread is None:
            return self
        return replace(self, data=self.reread(), fraction_mark=None, reread=None)

    @property
    def is_array(self) -> bool:
        """Whether this is a bare array, which has no place for names."""
        return self.header is None and self.dialect is None and self.sheet_cells is None

    @property
    def shows_header(self) -> bool:
        """A table that was saved without a header is given back without one."""
        return self.header is not None or self.is_array

    def name(self, column: int) -> str:
        """The column's name on one line, or else its position counted from 1."""
        return (" ".join(self.header[column].split()) if self.header else "") or str(column + 1)

    def names(self, columns: Iterable[int], limit: int = 8) -> str:
        """As messages list them."""
        return listed([shown(self.name(column)) for column in columns], limit)

    def place(self, row: int, column: int) -> str:
        name = self.name(column)
        return f"Row {self.row_number(row)}, column {name if name == str(column + 1) else shown(name)}"


def shown(text: str, limit: int = 40) -> str:
    """A cell as messages quote it: short, and with control characters escaped."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def listed(names: Sequence[str], limit: int = 12) -> str:
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + more


def words(name: str) -> str:
    """A column's name without its letter case and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def distinct(names: Sequence[str]) -> list[str]:
    """For formats that need it, a name that is used already gets its position added."""
    unique: dict[str, None] = {}
    for position, name in enumerate(names):
        while name in unique:
            name = f"{name}_{position + 1}"
        unique[name] = None
    return list(unique)


def whole_if_exact(values: np.ndarray) -> np.ndarray:
    return values.astype(int) if (np.abs(values) < 2**53).all() and not (values % 1).any() else values


def from_matrix(matrix: np.ndarray) -> pa.Table:
    columns = np.empty(matrix.shape[::-1], matrix.dtype)
    # Block by block, since copying whole columns would pass through all of the memory once for each.
    for start in range(0, len(matrix), 256):
        columns[:, start : start + 256] = matrix[start : start + 256].T
    return from_columns([pa.array(column) for column in columns])


def from_columns(columns: list[Any]) -> pa.Table:
    """Columns are addressed by position, since a user's names may repeat or be blank."""
    return pa.table(columns, names=[str(position + 1) for position in range(len(columns))])
