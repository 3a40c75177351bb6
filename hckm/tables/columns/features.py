"""Chooses the columns to cluster by, and reads them as points."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..._compiled.threads import run_each, spans
from ...machine import thread_count
from ..table import Table, TableError, from_columns, listed, shown
from . import doubts
from .cells import is_numeric
from .choice import default_columns
from .compound import kind_of, read_parts
from .numbers import NumberReader

_BLOCK_CELLS = 2**17


class Pick(NamedTuple):
    """A column or, where its cells hold several numbers, perhaps only one of those."""

    position: int
    part: int | None = None


@dataclass(frozen=True, eq=False)
class Features:
    """The points of a table.

    Attributes:
        points: float32 where all their columns are, and else float64.
        positions: The columns that they come from. One column may give several coordinates.
        names: The name of each coordinate.
        carried: Why each other column is not among them.
        in_degrees: Whether they are a latitude and a longitude, in either order.
    """

    points: np.ndarray
    positions: list[int]
    names: list[str]
    carried: dict[int, str]
    in_degrees: bool = False


def read_features(
    table: Table,
    columns: Sequence[str | int] | None = None,
    reserved: Mapping[int, str] | None = None,
    *,
    all_measures: bool = False,
) -> Features:
    """``columns`` holds names, or positions counted from 1. None leaves the choice to :mod:`.choice`.

    ``reserved`` maps the positions that have another use to a word for that use.
    """
    reader = NumberReader(table)
    if columns is None:
        positions, reasons = default_columns(reader, reserved or {}, all_measures=all_measures)
        features = features_of(reader, list(map(Pick, positions)), reasons)
        doubts.refuse_distance_matrix(features.points)
        doubts.note_odd_columns(table, features.points, features.names)
        if not reader.pairs and len(positions) == len(features.names):
            doubts.note_unnamed_coordinates(table, features.points, features.names)
    else:
        features = features_of(reader, find_picks(table, columns), dict(reserved or {}))
    if features.in_degrees:
        doubts.note_odd_places(table, features.points)
    return features


def features_of(reader: NumberReader, picks: list[Pick], reasons: dict[int, str]) -> Features:
    table, positions = reader.table, list(dict.fromkeys(pick.position for pick in picks))
    doubts.refuse_totals_row(table, positions)
    kinds = {p: kind for p in positions if not is_numeric(table.data[p]) and (kind := kind_of(reader, p))}
    simple = [position for position in positions if position not in kinds]
    values = run_each(reader.values, simple, work=20 * table.data.num_rows * len(simple))
    if not kinds and all(pick.part is None for pick in picks):
        is_single = all(table.data[position].type == pa.float32() for position in simple)
        points = _side_by_side(values, np.float32 if is_single else np.float64)
        names = list(map(table.name, positions))
    else:
        arrays = {p: column.to_numpy()[:, None] for p, column in zip(simple, values, strict=True)}
        arrays |= {position: read_parts(table, position, kind) for position, kind in kinds.items()}
        blocks, labels = zip(*(_part(table, pick, arrays[pick.position]) for pick in picks), strict=True)
        points = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
        names = [name for block in labels for name in block]
    is_place = set(simple) <= reader.degrees and "vector" not in kinds.values() and len(names) == 2
    is_place &= not (table.projection and positions == table.coordinates)
    in_degrees = is_place and np.abs(points).max() <= 360 and np.abs(points).max(axis=0).min() <= 90
    used = set(positions)
    carried = {p: reasons.get(p, "") for p in range(table.data.num_columns) if p not in used}
    return Features(points, positions, names, carried, bool(in_degrees))


def _part(table: Table, pick: Pick, array: np.ndarray) -> tuple[np.ndarray, list[str]]:
    name, count = table.name(pick.position), array.shape[1]
    if pick.part is None:
        return array, [name] if count == 1 else [f"{name}.{part + 1}" for part in range(count)]
    if count == 1 or pick.part >= count:
        raise TableError(
            f"There is no column {name}.{pick.part + 1}: {shown(name)} has {count} number(s) in a cell."
        )
    return array[:, [pick.part]], [f"{name}.{pick.part + 1}"]


def find_picks(table: Table, columns: Sequence[str | int]) -> list[Pick]:
    picks = [pick for column in columns for pick in _find(table, column)]
    if not picks:
        raise TableError("No column was named. Name one or more, or leave the choice out.")
    if len(set(picks)) < len(picks):
        repeated = next(pick for pick in picks if picks.count(pick) > 1)
        raise TableError(
            f"Column {shown(table.name(repeated.position))} is named twice. Name each column once."
        )
    return picks


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", " ".join(name.removeprefix("# ").split())).casefold()


def _find(table: Table, column: str | int) -> list[Pick]:
    """A name comes first. Then come a position such as 3, a range such as 3-5 and a part such as place.2."""
    names, wanted, width = table.header or [], str(column), table.data.num_columns
    for form in (str.strip, _folded) if isinstance(column, str) else ():
        matches = [position for position, name in enumerate(names) if form(name) == form(wanted)]
        if len(matches) > 1:
            raise TableError(
                f"The columns {listed([str(match + 1) for match in matches])} are all called "
                f"{shown(wanted)}. Choose one by its position."
            )
        if matches:
            return [Pick(matches[0])]
    if match := re.fullmatch(r"([0-9]+)(?:-([0-9]+))?", wanted.strip()):
        first, last = int(match[1]), int(match[2] or match[1])
        if not 1 <= first <= last <= width:
            raise TableError(f"There is no column {wanted}. Positions run from 1 to {width}.")
        return list(map(Pick, range(first - 1, last)))
    if match := re.fullmatch(r"(.+)\.([1-9][0-9]{0,4})", wanted.strip()):
        return [Pick(pick.position, int(match[2]) - 1) for pick in _find(table, match[1])]
    if not names:
        raise TableError(f"There is no column {shown(wanted)}, and no header. Use positions 1 to {width}.")
    by_form = {_folded(name): name.strip() for name in names}
    guess = difflib.get_close_matches(_folded(wanted), by_form, n=1)
    hint = f" Did you mean {shown(by_form[guess[0]])}?" if guess else ""
    raise TableError(
        f"There is no column {shown(wanted)}.{hint} The columns are {table.names(range(width), 30)}."
    )


def _side_by_side(columns: list[pa.ChunkedArray], dtype: type) -> np.ndarray:
    table = from_columns(columns)
    points: np.ndarray = np.empty((len(columns[0]), len(columns)), dtype)
    rows = max(1024, _BLOCK_CELLS // len(columns))

    def fill(span: tuple[int, int]) -> None:
        start, stop = span
        # Block by block, since writing whole columns would pass through all of the memory once for each.
        for block in table.slice(start, stop - start).to_batches(rows):
            points[start : start + len(block)] = np.array([column.to_numpy() for column in block.columns]).T
            start += len(block)

    run_each(fill, spans(len(points), thread_count()), work=20 * points.size)
    return points
