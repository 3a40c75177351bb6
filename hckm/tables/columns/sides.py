"""Tells how a table of distances is laid out: which of its cells are names, and not distances."""

import re
from collections.abc import Callable
from dataclasses import replace

from ..table import Option, Table, TableError, shown, words
from .identifiers import identifiers
from .notation import is_number
from .numbers import NumberReader
from .roles import reason_to_carry

_ORIGIN = re.compile(
    r"(^| )(from|origin|orig|source|src|start|input|in|point|customer|client|demand)( ?id| |$)"
)
_DESTINATION = re.compile(
    r"(^| )(to|destination|dest|dst|target|end|near|facility|depot|site|store|warehouse)( ?id| |$)"
)
_DISTANCE = re.compile(
    r"(dist(ance)?|duration|time|minute|second|hour|cost|length|met(er|re)|mile|(^| )(km|min))s?( |$)"
)
_AXIS = re.compile(r"(^| )(lat\w*|lon\w*|lng|x|y)( |$)")
_CORNER = re.compile(r"(^| )(id|name|from|origin|index|unnamed 0)( |$)|^$")
_INDEX = re.compile(r"|index|unnamed 0")


def with_numbers_as_header(table: Table) -> Table:
    """A header of numbers looks like data. It shows by its first cell, or by counting from 0."""
    if table.header is not None or table.is_array or min(table.data.shape) < 2:
        return table
    saved = table.as_saved()
    top = replace(saved, data=saved.data.slice(0, 1))
    corner, *rest = first = [identifiers(top, position)[0] for position in range(table.data.num_columns)]
    if not all(name.isdecimal() or name[:1].isalpha() for name in rest) or len(set(rest)) < len(rest):
        return table
    below = identifiers(saved, 0)[1:]
    is_corner = _CORNER.search(words(corner)) or (not is_number(corner) and all(map(str.isdecimal, below)))
    # In a square matrix, 0, 1, 2 could well be the distances from the first point.
    counts = (
        len(first) > 2 and len(first) != len(below) + 1 and first == [str(at) for at in range(len(first))]
    )
    if not (counts or (is_corner and len(set(below)) == len(below))):
        return table
    table.notes.append("The first row was taken as the names of the columns.")
    return replace(
        saved, data=saved.data.slice(1), header=first, row_number=lambda row: table.row_number(row + 1)
    )


def starts_with_numbers_as_names(table: Table, are_known: Callable[[list[str]], bool]) -> bool:
    """Whether the first column of a matrix names its rows, although it holds numbers."""
    names, cells = table.header, identifiers(table, 0)
    if names is None:
        found = all(map(str.isdecimal, cells)) and len(cells) > 3 and are_known(cells)
    elif _CORNER.search(words(names[0])):
        return True
    elif len(set(cells)) < len(cells) or not all(map(str.isdecimal, cells)):
        return False
    else:
        by_name = reason_to_carry(NumberReader(table), 0) == "identifier"
        found = by_name or are_known(cells) or (are_known(names[1:]) and not are_known(names))
    if found:
        table.notes.append(f"Column {shown(table.name(0))} was taken as names, and not as distances.")
    return found


def pair_columns(table: Table) -> tuple[int, int] | None:
    """Those of the origin and the destination, if each row is a pair."""
    if not 3 <= table.data.num_columns <= 30 or table.is_array:
        return None
    names = [words(name) for name in table.header or []]
    origins, targets = (
        [at for at, name in enumerate(names) if end.search(name) and not _AXIS.search(name)]
        for end in (_ORIGIN, _DESTINATION)
    )
    start = int(bool(names and _INDEX.fullmatch(names[0])))
    if len(set(ends := (*origins[:1], *targets[:1]))) == 2:
        # A matrix can have columns such as "Point A" and "Depot B", but after one that names its rows.
        is_likely = start in ends or any(map(_DISTANCE.search, names)) or _repeats(table, start)
        if is_likely and _are_pairs(table, origins[0], targets[0], named=True):
            return origins[0], targets[0]
    for first in range(start + 1) if names or table.data.num_columns == 3 else ():
        if table.data.num_columns > first + 2 and _are_pairs(table, first, first + 1, named=False):
            return first, first + 1
    return None


def _repeats(table: Table, position: int) -> bool:
    return len(set(cells := identifiers(table, position))) < len(cells)


def _are_pairs(table: Table, origin: int, target: int, *, named: bool) -> bool:
    """Names are words, or whole numbers that repeat. Without telling headings, they must repeat much."""
    first, second, reader = identifiers(table, origin), identifiers(table, target), NumberReader(table)
    if not reader.holds_numbers(target) and not all(
        re.fullmatch(r"(?i)|\+?inf\w*|null", cell) or is_number(cell) for cell in second
    ):
        return named or len(set(first)) < len(first)
    if not all(map(str.isdecimal, second)) or any(re.fullmatch(r"\d*[.,]\d+", cell) for cell in first):
        return False
    if named or not reader.holds_numbers(origin):
        return len(set(first)) < len(first)
    distinct = len(set(zip(first, second, strict=True)))
    return (
        distinct == len(first) >= 1.5 * max(len(set(first)), len(set(second)))
        and table.data.num_columns == target + 2
    )


def distance_column(table: Table, ends: tuple[int, int]) -> int:
    names = {
        at: words(table.name(at) if table.header is None else table.header[at])
        for at in range(table.data.num_columns)
        if at not in ends
    }
    named = [at for at, name in names.items() if _DISTANCE.search(name)]
    others = [at for at, name in names.items() if not _INDEX.fullmatch(name)]
    if len(candidates := named or others or [*names]) > 1:
        raise TableError(
            f"The distances could be in {table.names(candidates)}. Name one with ",
            Option("distance-column"),
            ".",
        )
    return candidates[0]
