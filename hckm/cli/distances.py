"""``--distances``: a table of distances, matched to the rows of FILE and to the facilities."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..tables.columns.identifiers import identifiers, matching_column, naming_column, unrepeated
from ..tables.distances import Distances, read_distances
from ..tables.table import Table, TableError, from_columns, listed, shown
from ..typing import FloatArray, IntArray
from .facilities import Facilities, for_a_picture, further_file, names_in, naming, own_capacities
from .space import Space


def distances_of(arguments: Namespace, points: Table | None, notes: list[Any]) -> Distances:
    def are_known(names: list[str]) -> bool:
        found = 0 if points is None else matching_column(points, names, arguments.id)[1]
        return points is not None and found == len(names) > points.data.num_rows / 2

    with further_file(arguments.distances, arguments, notes) as table:
        distances = read_distances(table, arguments.distance_column, are_known)
    return distances.squared() if arguments.facilities == "points" else distances


def rows_of(distances: Distances) -> Table:
    """What stands for FILE where only the distances are given."""
    names = distances.rows or np.arange(1, len(distances.values) + 1)
    return Table(from_columns([pa.array(names)]), ["id"])


def on_distances(
    arguments: Namespace, table: Table, distances: Distances, space: Space
) -> tuple[Space, Facilities]:
    """The table in the order of the rows of FILE, and of the facilities."""
    if arguments.file is not None and _has_points_across(distances, table, arguments.id):
        distances = distances.transposed()
    (n, m), own = distances.values.shape, arguments.facilities == "points"
    with naming(arguments.file or arguments.distances):
        rows, names = _matched(table, distances.rows, n, arguments.id, "points")
    measure = space.measure | {"metric": "precomputed"}
    numbers = space.features.points if own and space.features else None
    if own:
        measure["facilities"], columns = "points", _own_columns(distances, rows, names)
    elif arguments.facilities is not None:
        with further_file(arguments.facilities, arguments, table.notes) as sites:
            columns, names = _matched(sites, distances.columns, m, None, "facilities")
            measure |= own_capacities(arguments, sites)[1]
            numbers = for_a_picture(arguments, table, space, sites)
    else:
        columns = np.arange(m)
        names = columns + 1 if distances.columns is None else np.array(distances.columns, object)
    values = distances.values[np.ix_(rows, columns)]
    values[:, columns < 0] = np.nan
    table.notes.extend(_fill_gaps(values, arguments.distances, own=own))
    if arguments.power is None:
        table.notes.append("The cost adds up the squared distances. For their plain sum, use --power 1.")
    return replace(space, points=values, unit="", measure=measure), Facilities(names, numbers)


def _has_points_across(distances: Distances, table: Table, column: str | None) -> bool:
    """Whether the columns are the points, and the rows the facilities."""
    n = table.data.num_rows
    if distances.rows is None and len(distances.values) == n:
        return False
    down, across = (matching_column(table, side or [], column)[1] for side in distances[1:])
    return across > max(down, n / 2)


def _fill_gaps(values: FloatArray, path: str, *, own: bool) -> list[str]:
    """Forbid the pairs that the file lacks, and return the notes on that."""
    notes = []
    if own:  # Routing tools leave out the way from a place to itself.
        np.fill_diagonal(values, np.nan_to_num(values.diagonal(), posinf=np.inf))
        if np.count_nonzero(np.isfinite(values) & np.isfinite(values.T)) <= len(values):
            notes.append("No pair is given in both directions. A distance does not count for the way back.")
    if missing := np.count_nonzero(gaps := np.isnan(values)):
        values[gaps] = np.inf
        notes.append(
            f"{path} has no distance for {missing:,} of {values.size:,} pairs, so these are forbidden."
        )
    return notes


def _matched(
    table: Table, names: list[str] | None, count: int, column: str | None, what: str
) -> tuple[IntArray, np.ndarray]:
    """For each row of a file, its place on one side of the distances or else −1, and its name."""
    n, (position, found) = table.data.num_rows, matching_column(table, names or [], column)
    is_counted = names is None or names in ([str(at + first) for at in range(count)] for first in (0, 1))
    if is_counted and found < n == count:
        table.notes.append(f"No identifiers match, so the distances were taken in the order of the {what}.")
        return np.arange(n), names_in(table, naming_column(table, column))
    if names is None or position is None or (column is None and 2 * found <= min(n, count)):
        if names is None or is_counted:
            raise TableError(f"There are {n:,} {what}, but the distances are for {count:,} without names.")
        examples = listed([*map(shown, names)], 4)
        raise TableError(f"No column holds the names that the distances have for the {what}: {examples}.")
    own, place = identifiers(table, unrepeated(table, position)), {name: at for at, name in enumerate(names)}
    if what == "points" and (lost := [row for row, name in enumerate(own) if name not in place]):
        more = f", nor for {len(lost) - 1:,} more" if len(lost) > 1 else ""
        raise TableError(
            f"{table.place(lost[0], position)}: there is no distance for {shown(own[lost[0]])}{more}, "
            "so no facility may serve it. Add its distances, or remove the row."
        )
    note = f"The distances were matched to the {what} by column {shown(table.name(position))}."
    table.notes.append(note + f" Those of {count - found:,} other {what} are not used." * (count > found))
    return np.array([place.get(name, -1) for name in own]), np.array(own, object)


def _own_columns(distances: Distances, rows: IntArray, names: np.ndarray) -> IntArray:
    """The column of each point as a facility, or else −1."""
    place, (n, m) = {name: at for at, name in enumerate(distances.columns or [])}, distances.values.shape
    keys = map(str, names) if distances.rows is None else (distances.rows[row] for row in rows)
    columns = np.array([place.get(key, -1) for key in keys])
    if columns.max() >= 0 and (columns.min() >= 0 or distances.rows is not None):
        return columns
    if n != m:
        raise TableError(
            "--facilities points needs the distances between the points, but these are from "
            f"{n:,} points to {m:,} other places."
        )
    return rows
