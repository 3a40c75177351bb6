"""What the solver sees: the chosen columns as they are, standardised or on the sphere, or a table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..tables.columns.features import Features, read_features
from ..tables.columns.globe import read_degrees
from ..tables.table import Table
from ..typing import FloatArray

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, eq=False)
class Space:
    """
    Attributes:
        features: The user's own numbers, latitude first on the sphere. A table of distances needs none.
        points: The X of ``solve``.
        unit: That of a distance, if it is known.
        convert: Turns other rows of the user's own numbers into points.
        measure: The keywords of ``solve`` for the power and the facilities.
    """

    features: Features | None
    points: FloatArray
    unit: str = ""
    convert: Callable[[FloatArray], FloatArray] = lambda numbers: numbers
    measure: dict[str, Any] = field(default_factory=dict)


def flat_space(
    table: Table, columns: Sequence[str] | None, reserved: Mapping[int, str], *, standardize: bool
) -> Space:
    features = read_features(table, columns, reserved, all_measures=standardize)
    if not standardize:
        if features.in_degrees:
            table.notes.append(
                "If the points are latitudes and longitudes, --latlon measures distances on the globe."
            )
        return Space(features, features.points)
    first = features.points[0]
    points = np.subtract(features.points, first, dtype=float)  # A constant column is then zero.
    points -= (mean := points.mean(axis=0))
    points /= (spread := np.where(points.any(axis=0), points.std(axis=0), 1))
    return Space(features, points, "in standard units", lambda numbers: (numbers - first - mean) / spread)


def sphere_space(table: Table, columns: Sequence[str] | None, reserved: Mapping[int, str]) -> Space:
    """Points on the globe in three dimensions, where the date line and the poles are nothing special."""
    features = read_degrees(table, columns, reserved)
    return Space(features, on_the_globe(features.points), "km", on_the_globe)


def on_the_globe(degrees: FloatArray) -> FloatArray:
    latitude, longitude = np.radians(degrees.T)
    ring = np.cos(latitude)
    points = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    return EARTH_RADIUS_KM * points
