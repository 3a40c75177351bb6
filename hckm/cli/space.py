"""The points that the solver sees: the chosen columns as they are, standardised, or on the sphere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..tables.columns.features import Features, read_features
from ..tables.columns.globe import read_degrees
from ..tables.table import Table
from ..typing import FloatArray

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, eq=False)
class Space:
    """``features`` has the user's own numbers, latitude first on the sphere. ``unit`` is that of the cost."""

    features: Features
    points: FloatArray
    unit: str = ""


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
    points = np.subtract(features.points, features.points[0], dtype=float)  # A constant column is then zero.
    points -= points.mean(axis=0)
    points /= np.where(points.any(axis=0), points.std(axis=0), 1)
    return Space(features, points, "in standard units")


def sphere_space(table: Table, columns: Sequence[str] | None, reserved: Mapping[int, str]) -> Space:
    """Points on the globe in three dimensions, where the date line and the poles are nothing special."""
    features = read_degrees(table, columns, reserved)
    latitude, longitude = np.radians(features.points.T)
    ring = np.cos(latitude)
    points = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    return Space(features, EARTH_RADIUS_KM * points, "km²")
