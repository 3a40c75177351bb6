"""A table of distances, as a matrix or with one pair on each row, and the identifiers of its two sides."""

import re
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
from .columns.numbers import NumberReader
from .table import Option, Table, TableError, from_columns, shown, words

_ORIGIN = re.compile(
    r"(^| )(from|origin|orig|source|src|start|input|in|point|customer|client|demand)( ?id| |$)"
)
_DESTINATION = re.compile(
    r"(^| )(to|destination|dest|dst|target|end|near|facility|depot|site|store|warehouse)( ?id| |$)"
)
_DISTANCE = re.compile(
    r"dist|duration|time|minute|second|hour|cost|length|met(er|re)|mile|(^| )(km|min|s|m)$"
)
_FORBIDDEN, _ABSENT = r"(?i)^\s*\+?(inf(inity)?|∞)\s*$", r"(?i)^\s*(null)?\s*$"
_CORNER = re.compile(r"(^| )(id|name|from|origin|index|unnamed 0)( |$)|^$")


class Distances(NamedTuple):
    """A side has no names if only its order tells what it is. A pair that the file lacks is NaN."""

    values: FloatArray
    rows: list[str] | None
    columns: list[str] | None

    def transposed(self) -> "Distances":
        return Distances(self.values.T, self.columns, self.rows)


def read_distances(table: Table, column: str | None = None) -> Distances:
    """``column`` names that of the distances, in a table of pairs."""
    if (ends := _pair_columns(table)) is not None:
        return _from_pairs(table, ends, column)
    if column is not None:
        raise TableError(
            Option("distance-column"), " is for a table with one pair on each row, but this is a matrix."
        )
    reader, names = NumberReader(table), table.header
    labelled = not table.is_array and (
        (not reader.holds_numbers(0) and not _blank_or_infinite(table.data[0]).all())
        or (names is not None and bool(_CORNER.search(words(names[0]))))
    )
    positions = range(labelled, table.data.num_columns)
    if not positions:
        raise TableError(
            "The table has no distances. It needs a column for each facility, or one pair on each row."
        )
    rows = identifiers(table, 0) if labelled else None
    columns = None if names is None else [normalised(names[position]) for position in positions]
    for side, what in ((rows, "rows"), (columns, "columns")):
        if side is not None and len(set(side)) < len(side):
            twice = next(name for name in side if side.count(name) > 1)
            raise TableError(f"Two {what} are called {shown(twice)}. Each must have a name of its own.")
    return Distances(_numbers(table, list(positions)), rows, columns)


def _pair_columns(table: Table) -> tuple[int, int] | None:
    """Those of the origin and the destination: by their names, or as the first two if both repeat."""
    if not 3 <= table.data.num_columns <= 30:
        return None
    names = [words(name) for name in table.header or []]
    origins, targets = (
        [at for at, name in enumerate(names) if end.search(name)] for end in (_ORIGIN, _DESTINATION)
    )
    # A matrix can have columns such as "customer", "depot A" and "depot B".
    if origins and targets and origins[0] != targets[0]:
        repeats = len(pc.unique(table.data[origins[0]])) < table.data.num_rows
        if repeats or any(
            _DISTANCE.search(name) for at, name in enumerate(names) if at not in origins + targets
        ):
            return origins[0], targets[0]
    if table.data.num_columns > 3 and table.header is None:
        return None
    first, second = (identifiers(table, position) for position in (0, 1))
    is_keyed = (
        len(set(zip(first, second, strict=True)))
        == len(first)
        >= 1.5 * max(len(set(first)), len(set(second)))
    )
    is_named = not NumberReader(table).holds_numbers(0) and len(set(first)) < len(first)
    are_whole = all(not re.fullmatch(r"\d*[.,]\d+", cell) for cell in first + second)
    return (0, 1) if is_named or (is_keyed and are_whole and not table.is_array) else None


def _from_pairs(table: Table, ends: tuple[int, int], column: str | None) -> Distances:
    position = (
        _distance_column(table, ends) if column is None else position_of(table, column, "distance-column")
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


def _distance_column(table: Table, ends: tuple[int, int]) -> int:
    others = [at for at in range(table.data.num_columns) if at not in ends]
    named = [at for at in others if _DISTANCE.search(words(table.name(at)))]
    if len(candidates := named or others) > 1:
        raise TableError(
            f"The distances could be in {table.names(candidates)}. Name one with ",
            Option("distance-column"),
            ".",
        )
    return candidates[0]


def _require_room(n: int, m: int) -> None:
    what = f"A table of the distances from {n:,} points to {m:,} facilities"
    require_memory(24 * n * m, what, "Offer fewer facilities, or cluster parts of the points one by one.")


def _blank_or_infinite(column: pa.ChunkedArray) -> np.ndarray:
    return pc.match_substring_regex(as_text(column), f"{_FORBIDDEN}|{_ABSENT}").to_numpy()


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
