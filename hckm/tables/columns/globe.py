"""Reads a table's latitudes and longitudes, whichever way round and in whatever notation it has them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ..table import Option, Table, TableError, shown, words
from .angles import hemispheres
from .choice import default_columns
from .compound import kind_of
from .doubts import note_odd_places
from .features import Features, Pick, features_of, find_picks
from .numbers import NumberReader
from .places import find_pairs, loose_axes


def read_degrees(
    table: Table, columns: Sequence[str | int] | None = None, reserved: Mapping[int, str] | None = None
) -> Features:
    """Features whose points are the latitude and then the longitude."""
    reader, reserved = NumberReader(table), reserved or {}
    picks = list(map(Pick, _default(reader, reserved))) if columns is None else find_picks(table, columns)
    if len(picks) > 2:
        raise _not_two(table, [pick.position for pick in picks])
    reader.degrees.update(pick.position for pick in picks if len(picks) == 2)
    features = features_of(reader, picks, dict(reserved))
    if features.points.shape[1] != 2:
        raise _not_two(table, features.positions)
    if _is_longitude_first(reader, picks, stated=columns is not None):
        points, positions, names = features.points[:, ::-1], features.positions[::-1], features.names[::-1]
        features = replace(features, points=points, positions=positions, names=names)
    for axis, (name, low, high) in enumerate([("latitude", -90, 90), ("longitude", -180, 360)]):
        degrees = features.points[:, axis]
        if len(outside := np.flatnonzero((degrees < low) | (degrees > high))):
            is_projected = np.abs(features.points).min(axis=0).max() > 360
            remedy = (
                ("If these are metres or feet on a map, leave out ", Option("latlon"), ".")
                if is_projected
                else ("Correct it, or give the latitude and then the longitude with ", Option("columns"), ".")
            )
            raise TableError(
                f"{table.place(int(outside[0]), features.positions[-axis])}: {degrees[outside[0]]:g} is no "
                f"{name}, which lies between {low} and {high} degrees. ",
                *remedy,
            )
    note_odd_places(table, features.points)
    return replace(features, points=features.points.astype(np.float64))


def _not_two(table: Table, positions: list[int]) -> TableError:
    names = table.names(positions, 12)
    return TableError(
        *(Option("latlon"), f" needs one latitude and one longitude, but has {names}. Name the two with "),
        *(Option("columns"), "."),
    )


def _default(reader: NumberReader, reserved: Mapping[int, str]) -> list[int]:
    table = reader.table
    everything = range(table.data.num_columns)
    degrees = [[pair.north, pair.east] for pair in reader.pairs if pair.kind == "degrees"]
    own = table.coordinates or []
    if own and not table.projection and (len(own) == 1 or set(own) in map(set, degrees)):
        return next((pair for pair in degrees if set(own) == set(pair)), own)
    if len(degrees) == 1:
        return degrees[0]
    if table.projection and not degrees:
        raise TableError(
            f"The file's points are in {table.projection}, which is a flat map and not degrees. Leave out ",
            *(Option("latlon"), ", or name the latitude and the longitude with ", Option("columns"), "."),
        )
    east, north = loose_axes(table.header or [], everything if table.header else [], letters=False)
    if len(east) == len(north) == 1 and east != north and not table.coordinates:
        return north + east
    if degrees:
        raise _not_two(table, sorted({position for pair in degrees for position in pair}))
    if len(reader.pairs) == 1:
        return [reader.pairs[0].north, reader.pairs[0].east]
    lettered = [p for p in everything if reader.holds_angles(p) or hemispheres(reader.sample(p))]
    if len(lettered) == 2:
        return lettered
    return default_columns(reader, reserved)[0]


def _is_longitude_first(reader: NumberReader, picks: list[Pick], *, stated: bool) -> bool:
    """By the cells' letters, or else by the columns' names. Where neither tells, latitude comes first."""
    table, (first, *rest) = reader.table, [pick.position for pick in picks]
    if picks[0].part is not None:
        return False
    if not rest:
        return _starts_with_longitude(reader, first)
    letters = [hemispheres(reader.sample(pick.position)) for pick in picks]
    if any(letters):
        is_swapped = bool(letters[0] & {"E", "W"} or letters[1] & {"N", "S"})
        if is_swapped and (letters[0] & {"N", "S"} or letters[1] & {"E", "W"}):
            raise TableError(
                f"{shown(table.name(first))} and {shown(table.name(rest[0]))} mix latitudes and longitudes: "
                "one column must have only N and S, and the other only E and W."
            )
        return is_swapped
    names = [table.name(position) for position in range(table.data.num_columns)]
    if pairs := find_pairs(names, [first, *rest]):
        return pairs[0].east == first
    east, north = loose_axes(names, [first, *rest], letters=True)
    differences = [
        a + b for a, b in zip_longest(words(names[first]), words(names[rest[0]]), fillvalue="") if a != b
    ]
    if not (east or north) and differences in (["xy"], ["yx"]):
        return differences == ["xy"]
    if not (stated or len(east) == 1 or len(north) == 1):
        note = f"Took column {shown(names[first])} as the latitude. If it is not, name both with "
        table.notes.append((note, Option("columns"), "."))
    return north == rest or east == [first]


def _starts_with_longitude(reader: NumberReader, position: int) -> bool:
    """For one column that holds both."""
    kind, name = kind_of(reader, position), reader.table.name(position)
    if kind == "pair" and re.search("[NS]", reader.sample(position)[0].rpartition("(")[2]):
        return False
    if kind == "point" or re.search(r"(lon|lng).*lat|(^| )x ?y( |$)", words(name)):
        return True
    if not re.search(r"lat.*(lon|lng)", words(name)):
        swapped = Option("columns", f"{name}.2,{name}.1")
        if kind == "vector":  # GeoJSON puts the longitude first in a list, and web maps the latitude.
            problem = f"The lists in {shown(name)} do not tell which number is the latitude. Name it first: "
            raise TableError(problem, Option("columns", f"{name}.1,{name}.2"), " or ", swapped)
        reader.table.notes.append(
            (f"Took the first number in {shown(name)} as the latitude. If it is not, use ", swapped)
        )
    return False
