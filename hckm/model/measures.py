"""Makes a valid ``Metric`` of ``power``, ``facilities``, ``metric`` and ``facility_capacity``."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import distance_table, is_word, point_array, real_number, require_memory
from ..errors import InfeasibleInstance
from ..geometry.distances import frozen
from ..geometry.metric.embedding import embedded
from ..geometry.metric.metric import SQUARED, Metric
from ..geometry.metric.places import Places
from ..typing import FloatArray
from .loads import Loads

_MOST_DIGITS = 250  # of a cost, so that sums, weights and penalties stay within float64


@dataclass(frozen=True)
class Sphere:
    """A value of ``metric`` for the command: the points lie on this sphere, and distances run along it."""

    radius: float


def measured(
    X: ArrayLike, power: float, facilities: Any, metric: Any, *, keep_float32: bool = False
) -> tuple[FloatArray, Metric]:
    """The points, which for a table are made up, and their metric without its penalty."""
    power, own = real_number(power, "power", 1), isinstance(facilities, str)
    if not (isinstance(metric, Sphere) or is_word(metric, "euclidean") or is_word(metric, "precomputed")):
        raise ValueError(f"metric must be 'euclidean' or 'precomputed', got {metric!r}.")
    if own and facilities != "points":
        raise ValueError(f"facilities must be 'points', an array of places or None, got {facilities!r}.")
    if metric == "precomputed":
        places = _of_table(X, power, facilities)
        return places.points, Metric(power, 0.0, places, np.arange(len(places.points)))
    radius = metric.radius if isinstance(metric, Sphere) else 0.0
    if power == 2 and facilities is None and not radius:
        return point_array(X, "X", keep_float32=keep_float32), SQUARED
    points = point_array(X, "X")
    coordinates = points if own or facilities is None else point_array(facilities, "facilities")
    if coordinates.shape[1] != points.shape[1]:
        raise ValueError(
            f"facilities must have {points.shape[1]} columns like X, got shape {coordinates.shape}."
        )
    require_range(diameter(points, coordinates), power)
    if facilities is None:
        return points, Metric(power, radius)
    return points, Metric(power, radius, Places(coordinates, points, own), np.arange(len(points)))


def _of_table(X: ArrayLike, power: float, facilities: Any) -> Places:
    if not (facilities is None or isinstance(facilities, str)):
        raise ValueError(
            "With metric='precomputed' the facilities are the columns of X. Leave facilities out, or pass "
            "'points' if the columns are the points themselves."
        )
    table, own = distance_table(X, "X"), facilities is not None
    if own and table.shape[0] != table.shape[1]:
        raise ValueError(f"With facilities='points' the table X must be square, got shape {table.shape}.")
    if len(lost := np.flatnonzero(table.min(axis=1) == math.inf)):
        text = "no facility may serve row {row}, since all its distances are infinite"
        text += ", and likewise {others} more. " if len(lost) > 1 else ". "
        text += "Allow a facility for it, or leave it out."
        raise InfeasibleInstance.because(text, row=int(lost[0]), others=len(lost) - 1)
    require_range(float(_farthest(table).max()), power)
    points, coordinates = embedded(table, own=own)
    if power != 1:
        what = f"The table X, of shape {table.shape}, to the power {power:g}"
        require_memory(table.nbytes, what, "Raise it to the power in place, and pass power=1.")
        table = frozen(table**power)
    return Places(coordinates, frozen(points), own, table)


def _farthest(table: FloatArray) -> FloatArray:
    """Each row's greatest finite entry."""
    farthest: FloatArray = table.max(axis=1)
    for row in np.flatnonzero(farthest == math.inf):
        farthest[row] = table[row].max(where=table[row] < math.inf, initial=0.0)
    return farthest


def diameter(points: FloatArray, places: FloatArray) -> float:
    """That of a box around both."""
    arrays = [points] if places is points else [points, places]
    ends = [end(array, axis=0) for array in arrays for end in (np.min, np.max)]
    return float(np.linalg.norm(np.ptp(ends, axis=0)))


def require_range(distance: float, power: float) -> None:
    if distance > 0 and max(power, 2) * abs(math.log10(distance)) > _MOST_DIGITS:
        raise ValueError(
            f"Distances of up to {distance:.3g} to the power {power:g} leave the range of float64. "
            "Rescale X so that they are nearer to 1, or lower power."
        )


def with_penalty(metric: Metric, masses: FloatArray | None) -> Metric:
    """A penalty that is above the cost of every clustering within the rules."""
    if (places := metric.places) is None:
        return metric
    if places.table is None:  # An arc is less than twice its chord.
        span = diameter(places.points, places.coordinates) * (2 if metric.radius else 1)
        dearest = np.full(len(places.points), span**metric.power)
    else:
        dearest = _farthest(places.table)
    return replace(metric, penalty=4 * float((dearest if masses is None else dearest * masses).sum()) or 1.0)


def place_capacities(metric: Metric, capacity: ArrayLike, name: str = "facility_capacity") -> FloatArray:
    """One capacity for each place, which may be infinite."""
    if metric.places is None:
        raise ValueError(f"{name} needs facilities, or metric='precomputed'. Otherwise use size_max.")
    m = len(metric.places)
    try:
        values = np.broadcast_to(np.asarray(capacity, np.float64), m)
    except (TypeError, ValueError):
        shape = np.asarray(capacity, dtype=object).shape
        raise ValueError(f"{name} must be one number or one per facility ({m}), got shape {shape}.") from None
    if not (values >= 0).all():
        at = int(np.argmin(values >= 0))
        raise ValueError(f"{name} must be a number of at least 0, got {values[at]:g} for facility {at}.")
    return values


def require_places(metric: Metric, loads: Loads) -> None:
    """Refuse what counts and sums alone rule out."""
    assert metric.places is not None
    k, m, because = len(loads.limits), len(metric.places), InfeasibleInstance.because
    if k > m:
        text = "{n_clusters} is {k}, but there are only {m} facilities, and each serves at most one cluster. "
        raise because(text + "Lower {n_clusters} to {m} or less, or add facilities.", k=k, m=m)
    if metric.capacities is None:
        return
    largest = np.sort(metric.capacities)[-k:]
    room, total = sum(np.minimum(largest, np.sort(loads.limits.upper)).tolist()), int(loads.units.sum())
    if room < total:
        text = "the {k} largest facilities hold {room} within the limits, but {total} must be served. "
        text += "Raise their capacities or {n_clusters}."
        room_shown, total_shown = loads.as_demands(np.array([room, total])).tolist()
        raise because(text, k=k, room=room_shown, total=total_shown)
