"""A table of distances, as a matrix or with one pair on each row, and the identifiers of its two sides."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..checks import require_memory
from ..typing import FloatArray
from .columns.amounts import position_of
from .columns.cells import as_text, is_numeric
from .columns.identifiers import identifiers, normalised
from .columns.notation import is_number, share
from .columns.numbers import NumberReader
from .columns.sides import distance_column, pair_columns, starts_with_numbers_as_names, with_numbers_as_header
from .table import Option, Table, TableError, from_columns, shown

_FORBIDDEN, _ABSENT = r"(?i)^\s*\+?(inf(inity)?|∞)\s*$", r"(?i)^\s*(null)?\s*$"


class Distances(NamedTuple):
    """A side has no names if only its order tells what it is. A pair that the file lacks is NaN."""

    values: FloatArray
    rows: list[str] | None
    columns: list[str] | None

    def transposed(self) -> "Distances":
        return Distances(self.values.T, self.columns, self.rows)

    def squared(self) -> "Distances":
        """Both sides get all the names, if they share any. Otherwise they are not the same places."""
        if self.rows is None or self.columns is None or set(self.rows).isdisjoint(self.columns):
            return self
        place = {name: at for at, name in enumerate(dict.fromkeys([*self.rows, *self.columns]))}
        _require_room(len(place), len(place))
        values = np.full((len(place), len(place)), np.nan)
        values[: len(self.rows), [place[name] for name in self.columns]] = self.values
        return Distances(values, list(place), list(place))


def read_distances(table: Table, column: str | None, are_known: Callable[[list[str]], bool]) -> Distances:
    """``column`` names the distances in a table of pairs. ``are_known`` tells the names of points."""
    table = with_numbers_as_header(table)
    if (ends := pair_columns(table)) is not None:
        table.notes.append(f"Each row was read as one pair, whose ends are in columns {table.names(ends)}.")
        return _from_pairs(table, ends, column)
    if column is not None:
        raise TableError(
            Option("distance-column"), " is for a table with one pair on each row, but this is a matrix."
        )
    reader = NumberReader(table)
    numbered = (
        not table.is_array and reader.holds_numbers(0) and starts_with_numbers_as_names(table, are_known)
    )
    # A column of words holds the names wherever it stands, and further ones are remarks.
    worded = [at for at in range(table.data.num_columns) if _holds_words(reader, at)]
    label = 0 if numbered or not worded else worded[0]
    labelled, names = numbered or bool(worded), table.header
    positions = [at for at in range(int(numbered), table.data.num_columns) if at not in worded]
    if remarks := [at for at in worded if at != label]:
        table.notes.append(f"Left out {table.names(remarks)}, where there are no distances.")
    if not positions:
        raise TableError(
            "The table has no distances. It needs a column for each facility, or one pair on each row."
        )
    rows = identifiers(table, label) if labelled else None
    columns = None if names is None else [normalised(names[position]) for position in positions]
    for side, what in ((rows, "rows"), (columns, "columns")):
        if side is not None and len(set(side)) < len(side):
            twice = Counter(side).most_common(1)[0][0]
            hint = " If each row is a pair, it needs an origin, a destination and a distance." * (
                what == "rows"
            )
            raise TableError(
                f"Two {what} are called {shown(twice)}, but in a matrix each has a name of its own.{hint}"
            )
    return Distances(_numbers(table, positions), rows, columns)


def _from_pairs(table: Table, ends: tuple[int, int], column: str | None) -> Distances:
    position = (
        distance_column(table, ends) if column is None else position_of(table, column, "distance-column")
    )
    numbers = _numbers(table, [position])[:, 0]
    origins, targets = (pa.array(identifiers(table, end)).dictionary_encode() for end in ends)
    shape = len(origins.dictionary), len(targets.dictionary)
    _require_room(*shape)
    values, cells = np.full(shape, np.nan), (origins.indices.to_numpy(), targets.indices.to_numpy())
    values[cells] = numbers
    if len(clashes := np.flatnonzero(~np.isclose(values[cells], numbers, 0, 0, equal_nan=True))):
        row = int(clashes[0])
        raise TableError(
            f"Row {table.row_number(row)} gives {numbers[row]:g} from {shown(origins[row].as_py())} to "
            f"{shown(targets[row].as_py())}, but a later row gives {values[cells][row]:g}. Keep one of them."
        )
    return Distances(values, origins.dictionary.to_pylist(), targets.dictionary.to_pylist())


def _require_room(n: int, m: int) -> None:
    what = f"A table of the distances from {n:,} points to {m:,} facilities"
    require_memory(24 * n * m, what, "Offer fewer facilities, or cluster parts of the points one by one.")


def _holds_words(reader: NumberReader, position: int) -> bool:
    """A column that is mostly inf or blank is still one of distances."""
    if is_numeric(reader.table.data[position]):
        return False
    cells = [cell for cell in reader.sample(position) if not re.match(_FORBIDDEN, cell)]
    return bool(cells) and share(is_number, cells) < 0.5


def _numbers(table: Table, positions: list[int]) -> FloatArray:
    """A blank cell is NaN. A cell that says NaN is a fault of the export, and is refused."""
    _require_room(table.data.num_rows, len(positions))
    columns, values = table.data.columns, np.zeros((len(positions), table.data.num_rows))
    for row, position in enumerate(positions):
        if is_numeric(column := columns[position]):
            absent, forbidden = (
                pc.is_null(column),
                pc.equal(column.cast(pa.float64(), safe=False), np.inf).fill_null(False),
            )
            zero = pa.scalar(0).cast(column.type)
        else:
            column, zero = as_text(column), "0"
            absent, forbidden = (pc.match_substring_regex(column, form) for form in (_ABSENT, _FORBIDDEN))
        values[row, absent.to_numpy()], values[row, forbidden.to_numpy()] = np.nan, np.inf
        columns[position] = pc.if_else(pc.or_(absent, forbidden), zero, column)
    reader = NumberReader(replace(table, data=from_columns(columns)))
    for row, position in enumerate(positions):
        try:
            values[row] += reader.values(position).to_numpy()
        except TableError as error:
            if Option("columns") not in error.args:
                raise
            raise TableError(error.args[0], "Correct it, or write inf to forbid the pair.") from None
        if (negative := values[row] < 0).any():
            place, value = table.place(int(negative.argmax()), position), values[row, negative.argmax()]
            raise TableError(
                f"{place} is {value:g}, but a distance cannot be negative. To forbid the pair, write inf."
            )
    return values.T
