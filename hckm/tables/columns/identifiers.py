"""The column that names each row, by which rows are matched between files."""

import re
from collections.abc import Collection

import pyarrow.compute as pc

from ..table import Option, Table, TableError, shown, words
from .amounts import position_of
from .cells import as_text
from .numbers import NumberReader
from .roles import reason_to_carry

_NAMING = re.compile(r"(^| )(id|name|code|key|label)$")


def identifiers(table: Table, position: int) -> list[str]:
    """The cells of a column, as they are compared."""
    cells = pc.utf8_trim_whitespace(as_text(table.as_saved().data[position]))
    return pc.replace_substring_regex(cells, r"^(\d+)\.0+$", r"\1").to_pylist()


def normalised(name: str) -> str:
    return re.sub(r"^(\d+)\.0+$", r"\1", name.strip())


def naming_column(table: Table, column: str | None = None) -> int | None:
    """The one that ``column`` names, or else the first of text or identifiers in which no cell repeats."""
    if column is not None:
        return unrepeated(table, position_of(table, column, "id"))
    reader = NumberReader(table)
    for position in _by_likelihood(table):
        if reason_to_carry(reader, position) in ("identifier", "text", "mostly text"):
            cells = identifiers(table, position)
            if len(set(cells)) == len(cells) and all(cells):
                return position
    return None


def matching_column(
    table: Table, names: Collection[str], column: str | None = None
) -> tuple[int | None, int]:
    """The column in which most of the names occur, if any do, and how many."""
    positions = _by_likelihood(table) if column is None else [position_of(table, column, "id")]
    saved, wanted = table.as_saved(), set(names)
    counts = [len(wanted.intersection(identifiers(saved, position))) for position in positions[:200]]
    return positions[counts.index(max(counts))] if max(counts) else None, max(counts)


def unrepeated(table: Table, position: int) -> int:
    seen: dict[str, int] = {}
    for row, cell in enumerate(identifiers(table, position)):
        if seen.setdefault(cell, row) != row:
            raise TableError(
                f"{table.place(row, position)} repeats {shown(cell)} of row {table.row_number(seen[cell])}, "
                "but an identifier must name one row. Correct it, or name another column with ",
                *(Option("id"), "."),
            )
    return position


def _by_likelihood(table: Table) -> list[int]:
    return sorted(range(table.data.num_columns), key=lambda at: not _NAMING.search(words(table.name(at))))
