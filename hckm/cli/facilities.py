"""``--facilities``: the places to choose from, and what the output says of the chosen."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..tables.columns.amounts import read_amount
from ..tables.columns.features import Features, read_features
from ..tables.columns.globe import read_degrees
from ..tables.columns.identifiers import identifiers, naming_column
from ..tables.reading import read_table
from ..tables.table import ReadOptions, Table, TableError, listed, shown, worded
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
def further_file(path: str, arguments: Namespace, notes: list[Any]) -> Iterator[Table]:
    """It may be saved in another way than FILE, so only what cannot be detected carries over."""
    with naming(path):
        yield (table := read_table(path, ReadOptions(decimal=arguments.decimal, encoding=arguments.encoding)))
    notes += [f"{path}: {worded(note)}" for note in table.notes]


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
            names = names_in(table, naming_column(table, arguments.id))
        return replace(space, measure=space.measure | {"facilities": "points"}), Facilities(
            names, space.features.points
        )
    with further_file(arguments.facilities, arguments, table.notes) as sites:
        reserved, measure = own_capacities(arguments, sites)
        numbers = _like(space.features, table, sites, reserved, arguments.latlon)
        facilities = Facilities(names_in(sites, naming_column(sites)), numbers)
    return replace(
        space, measure=space.measure | measure | {"facilities": space.convert(numbers)}
    ), facilities


def names_in(table: Table, position: int | None) -> np.ndarray:
    if position is None:
        table.notes.append(
            "No column names the facilities, so the output numbers them from 1, in their order."
        )
        return np.arange(1, table.data.num_rows + 1)
    return np.array(identifiers(table, position), object)


def for_a_picture(arguments: Namespace, table: Table, space: Space, sites: Table) -> FloatArray | None:
    """The coordinates of facilities that need none, if they clearly have those of the points."""
    if space.features is None or (_lacking(space.features, table, sites) and not arguments.latlon):
        return None
    with suppress(TableError):
        return _like(space.features, table, sites, own_capacities(arguments, sites)[0], arguments.latlon)
    return None


def _lacking(features: Features, table: Table, sites: Table) -> list[str]:
    """The coordinates of the points for which the facilities have no column of the same name."""
    known = {name.strip().casefold() for name in sites.header or []}
    return [name for name in map(table.name, features.positions) if name.casefold() not in known]


def _like(
    features: Features, table: Table, sites: Table, reserved: dict[int, str], latlon: bool
) -> FloatArray:
    """The facilities' coordinates: the columns of the same names, or else those that are detected."""
    lacking = _lacking(features, table, sites)
    columns = None if lacking or not table.header else [*map(table.name, features.positions)]
    if table.header and not latlon and 0 < len(lacking) < len(features.positions):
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
