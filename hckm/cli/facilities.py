"""``--facilities`` and ``--distances``: the places to choose from, and what the output says of the chosen."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..tables.columns.amounts import read_amount
from ..tables.columns.features import Features, read_features
from ..tables.columns.globe import read_degrees
from ..tables.columns.identifiers import identifiers, matching_column, naming_column, unrepeated
from ..tables.distances import Distances, read_distances
from ..tables.reading import read_table
from ..tables.table import ReadOptions, Table, TableError, from_columns, listed, shown, worded
from ..typing import FloatArray, IntArray
from .space import EARTH_RADIUS_KM, Space


@dataclass(frozen=True, eq=False)
class Facilities:
    """``names`` are identifiers, or else positions counted from 1. ``numbers`` are the user's coordinates."""

    names: np.ndarray
    numbers: FloatArray | None = None

    def columns(
        self, space: Space, labels: IntArray, chosen: IntArray, suffix: str | None
    ) -> dict[str, np.ndarray]:
        """Each row's facility and its distance. An array has no place for names."""
        own = chosen[labels]
        if space.measure.get("metric") == "precomputed":
            distances = space.points[np.arange(len(own)), own]
        else:
            assert self.numbers is not None
            distances = np.linalg.norm(space.points - space.convert(self.numbers[chosen])[labels], axis=1)
            if space.unit == "km":
                distances = 2 * EARTH_RADIUS_KM * np.arcsin((distances / (2 * EARTH_RADIUS_KM)).clip(max=1))
        return {
            "facility": own + 1 if suffix == ".npy" else self.names[own],
            "distance": distances.astype(float),
        }


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Errors in the block are about this file."""
    try:
        yield
    except TableError as error:
        raise TableError(f"{'standard input' if path == '-' else path}: {error}") from None


@contextmanager
def _further_file(path: str, arguments: Namespace, notes: list[Any]) -> Iterator[Table]:
    """It may be saved in another way than FILE, so only what cannot be detected carries over."""
    with naming(path):
        yield (table := read_table(path, ReadOptions(decimal=arguments.decimal, encoding=arguments.encoding)))
    notes += [f"{path}: {worded(note)}" for note in table.notes]


def distances_of(arguments: Namespace, points: Table | None, notes: list[Any]) -> Distances:
    def are_known(names: list[str]) -> bool:
        found = 0 if points is None else matching_column(points, names, arguments.id)[1]
        return points is not None and found == len(names) > points.data.num_rows / 2

    with _further_file(arguments.distances, arguments, notes) as table:
        distances = read_distances(table, arguments.distance_column, are_known)
    return distances.squared() if arguments.facilities == "points" else distances


def rows_of(distances: Distances) -> Table:
    """What stands for FILE where only the distances are given."""
    names = distances.rows or np.arange(1, len(distances.values) + 1)
    return Table(from_columns([pa.array(names)]), ["id"])


def own_capacities(arguments: Namespace, table: Table) -> tuple[dict[int, str], dict[str, Any]]:
    """The column of a table of facilities that holds their capacities, and the keyword for ``solve``."""
    if arguments.facility_capacity is None:
        return {}, {}
    position, values = read_amount(table, arguments.facility_capacity, "facility-capacity", "capacity")
    return {position: "capacity"}, {"facility_capacity": values}


def among_coordinates(arguments: Namespace, table: Table, space: Space) -> tuple[Space, Facilities]:
    assert space.features is not None
    if arguments.facilities == "points":
        with naming(arguments.file):
            names = _names(table, naming_column(table, arguments.id))
        return replace(space, measure=space.measure | {"facilities": "points"}), Facilities(
            names, space.features.points
        )
    with _further_file(arguments.facilities, arguments, table.notes) as sites:
        reserved, measure = own_capacities(arguments, sites)
        numbers = _like(space.features, table, sites, reserved, arguments.latlon)
        facilities = Facilities(_names(sites, naming_column(sites)), numbers)
    return replace(
        space, measure=space.measure | measure | {"facilities": space.convert(numbers)}
    ), facilities


def _names(table: Table, position: int | None) -> np.ndarray:
    if position is None:
        table.notes.append(
            "No column names the facilities, so the output numbers them from 1, in their order."
        )
        return np.arange(1, table.data.num_rows + 1)
    return np.array(identifiers(table, position), object)


def _like(
    features: Features, table: Table, sites: Table, reserved: dict[int, str], latlon: bool
) -> FloatArray:
    """The facilities' coordinates: the columns of the same names, or else those that are detected."""
    wanted = [table.name(position) for position in features.positions]
    known = {name.strip().casefold() for name in sites.header or []}
    columns = wanted if table.header and all(name.casefold() in known for name in wanted) else None
    lacking = [name for name in wanted if name.casefold() not in known]
    if table.header and not latlon and 0 < len(lacking) < len(wanted):
        raise TableError(
            f"The points also have the coordinate {listed([*map(shown, lacking)])}, which the "
            "facilities lack. Name the points' coordinates with --columns."
        )
    found = read_degrees(sites, columns, reserved) if latlon else read_features(sites, columns, reserved)
    if len(found.names) != len(features.names):
        raise TableError(
            f"The points have the coordinates {listed(features.names)}, but the facilities have "
            f"{listed(found.names)}. Give the columns the same names in both files."
        )
    if columns is None and not latlon and sites.header:
        sites.notes.append(
            f"Took {listed(found.names)} for the points' {listed(features.names)}, in this order."
        )
    return found.points


def on_distances(
    arguments: Namespace, table: Table, distances: Distances, space: Space
) -> tuple[Space, Facilities]:
    """The table in the order of the rows of FILE, and of the facilities."""
    if distances.columns and arguments.file is not None:
        down, across = (matching_column(table, side or [], arguments.id)[1] for side in distances[1:])
        if across > max(down, table.data.num_rows / 2) and (
            distances.rows or len(distances.values) != table.data.num_rows
        ):
            distances = distances.transposed()
    with naming(arguments.file or arguments.distances):
        rows, names = _matched(table, distances.rows, len(distances.values), arguments.id, "points")
    measure, m = {"metric": "precomputed"}, distances.values.shape[1]
    if own := arguments.facilities == "points":
        measure["facilities"], columns = "points", _own_columns(distances, rows, names)
    elif arguments.facilities is not None:
        with _further_file(arguments.facilities, arguments, table.notes) as sites:
            columns, names = _matched(sites, distances.columns, m, None, "facilities")
            measure |= own_capacities(arguments, sites)[1]
    else:
        columns = np.arange(m)
        names = columns + 1 if distances.columns is None else np.array(distances.columns, object)
    values = distances.values[np.ix_(rows, columns)]
    values[rows < 0] = values[:, columns < 0] = np.nan
    if own:  # Routing tools leave out the way from a place to itself.
        np.fill_diagonal(values, np.nan_to_num(values.diagonal(), posinf=np.inf))
        if not (np.isfinite(values) & np.isfinite(values.T) & ~np.eye(len(values), dtype=bool)).any():
            table.notes.append(
                "No pair is given in both directions. A distance does not count for the way back."
            )
    if missing := int(np.isnan(values).sum()):
        values[np.isnan(values)] = np.inf
        table.notes.append(
            f"{arguments.distances} has no distance for {missing:,} of {values.size:,} pairs, "
            "so these are forbidden."
        )
    if arguments.power is None:
        table.notes.append(
            "The cost adds up the squares of the distances. For their plain sum, use --power 1."
        )
    numbers = space.features.points if own and space.features else None
    return replace(space, points=values, unit="", measure=space.measure | measure), Facilities(names, numbers)


def _matched(
    table: Table, names: list[str] | None, count: int, column: str | None, what: str
) -> tuple[IntArray, np.ndarray]:
    """For each row of a file, its place on one side of the distances or else −1, and its name."""
    n, (position, found) = table.data.num_rows, matching_column(table, names or [], column)
    is_counted = names is None or names in ([str(at + first) for at in range(count)] for first in (0, 1))
    if (
        position is None
        or names is None
        or (column is None and 2 * found <= min(n, count))
        or (is_counted and found < n == count)
    ):
        if count == n and is_counted:
            table.notes.append(
                f"No identifiers match, so the distances were taken in the order of the {what}."
            )
            return np.arange(n), _names(table, naming_column(table, column))
        if names is None or is_counted:
            raise TableError(
                f"There are {n:,} {what}, but the distances are for {count:,}, and no identifiers match them."
            )
        raise TableError(
            f"No column holds the names that the distances have for the {what}: "
            f"{listed([*map(shown, names)], 4)}."
        )
    own, place = identifiers(table, unrepeated(table, position)), {name: at for at, name in enumerate(names)}
    if what == "points" and (lost := [row for row, name in enumerate(own) if name not in place]):
        more = f", nor for {len(lost) - 1:,} more" if len(lost) > 1 else ""
        raise TableError(
            f"{table.place(lost[0], position)}: there is no distance for {shown(own[lost[0]])}{more}, "
            "so no facility may serve it. Add its distances, or remove the row."
        )
    unused = f" Those of {count - found:,} other {what} are not used." if count > found else ""
    table.notes.append(
        f"The distances were matched to the {what} by column {shown(table.name(position))}.{unused}"
    )
    return np.array([place.get(name, -1) for name in own]), np.array(own, object)


def _own_columns(distances: Distances, rows: IntArray, names: np.ndarray) -> IntArray:
    """The column of each point as a facility, or else −1."""
    place = {name: at for at, name in enumerate(distances.columns or [])}
    keys = map(str, names) if distances.rows is None else (distances.rows[row] for row in rows)
    columns = np.array([place.get(key, -1) for key in keys])
    if columns.max() >= 0 and (columns.min() >= 0 or distances.rows is not None):
        return columns
    if distances.values.shape[0] != distances.values.shape[1]:
        n, m = distances.values.shape
        raise TableError(
            f"--facilities points needs the distances between the points, but these are from "
            f"{n:,} points to {m:,} other places."
        )
    return rows
