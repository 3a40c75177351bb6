"""GeoJSON points: one document, or one feature on each line."""

import json
import re
from typing import IO, Any

import numpy as np
import pyarrow as pa

from ..containers.source import Source
from ..limits import check_shape
from ..table import Message, ReadOptions, Table, TableError, from_columns, shown
from . import Format

_SPACE = re.compile(r"[\s\x1e]*")
_START = re.compile(r'(\s*(?:```|//|/\*).*\n)?[\s\x1e]*(\[\s*)?\{\s*"')
_SIGN = re.compile(r'"type"\s*:\s*"((Feature|Geometry)(Collection)?|(Multi)?(Point|LineString|Polygon))"')
# The blocks of EPSG and ESRI codes that hold only flat maps. For any other, the values must tell.
_FLAT = re.compile(r"2\d{3}|3[0-7]\d\d|3857|2[1-9]\d{3}|3[0-2]\d{3}|5[34]\d{3}|10[23]\d{3}|900913")


def recognises(source: Source) -> bool:
    return bool(_START.match(source.text) and _SIGN.search(source.text))


def read(source: Source, options: ReadOptions) -> Table:
    notes: list[Message] = []
    if (start := _START.match(source.text)) and start[1]:
        raise TableError(
            f"This is GeoJSON, but JSON allows no line such as {shown(start[1].strip())}. Remove it."
        )
    values = list(map(_with_features, _values(source.to_parse("GeoJSON", options.encoding, notes))))
    features = _features(values)
    places = [_position(feature, number) for number, feature in enumerate(features, 1)]
    if any(len(place) > 2 for place in places):
        notes.append("The points' heights were left out.")
    rows = [({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features]
    names = list(dict.fromkeys(name for row in rows for name in row))
    check_shape(len(rows), len(names) + 2)
    projection = _projection(values[0])
    in_degrees = not projection and all(abs(place[1]) <= 90 for place in places)
    axes = ["longitude", "latitude"] if in_degrees else ["x", "y"]
    if set(axes) & {name.casefold() for name in names}:
        axes = [f"geometry_{axis}" for axis in axes]
    columns = [pa.array([float(place[axis]) for place in places], pa.float64()) for axis in (0, 1)]
    columns += [_column([row.get(name) for row in rows]) for name in names]
    return Table(
        from_columns(columns),
        axes + names,
        decimal=options.decimal,
        notes=notes,
        coordinates=[0, 1],
        projection=projection,
        document=values,
        own_suffix=".geojson",
    )


def _projection(document: Any) -> str | None:
    """Before 2016, a member ``crs`` could name another system than longitude and latitude."""
    system = json.dumps(document.get("crs") if isinstance(document, dict) else None)
    code = re.search(r"(?i)(EPSG|ESRI)\b.*?(\d{4,6})\b", system)
    return f"{code[1]}:{code[2]}" if code and _FLAT.fullmatch(code[2]) else None


def _values(text: str) -> list[Any]:
    decoder, values, end = json.JSONDecoder(), [], 0
    while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        value, end = decoder.raw_decode(text, start)
        values.append(value)
    return values


def _features(values: list[Any]) -> list[dict[str, Any]]:
    """The features within the file's top-level values."""
    return [f for top in values for f in (top if isinstance(top, list) else top.get("features", [top]))]


def _with_features(value: Any) -> Any:
    """A bare geometry has no place for a property, so it becomes features."""
    if isinstance(value, list):
        return list(map(_with_features, value))
    if value.get("type") in ("Feature", "FeatureCollection"):
        return value
    if value.get("type") == "MultiPoint":
        points = [{"type": "Point", "coordinates": place} for place in value["coordinates"]]
    elif value.get("type") == "GeometryCollection":
        points = value["geometries"]
    elif "coordinates" in value:
        return {"type": "Feature", "geometry": value, "properties": {}}
    else:
        raise TableError("This is JSON, but not GeoJSON. Save it as GeoJSON, CSV or Parquet.")
    return {"type": "FeatureCollection", "features": _with_features(points)}


def _position(feature: dict[str, Any], number: int) -> list[float]:
    geometry = feature.get("geometry") or {}
    kind, place = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and place and len(place) == 1:
        kind, place = "Point", place[0]
    if kind not in ("Point", None):
        raise TableError(f"Feature {number:,} is a {shown(str(kind))}, not a Point. Export the centroids.")
    if not isinstance(place, list) or len(place) < 2 or any(type(v) not in (int, float) for v in place[:2]):
        found = f"has no coordinates, but {shown(json.dumps(place))}" if place else "has no coordinates"
        raise TableError(f"Feature {number:,} {found}. Give it two numbers, or remove it.")
    return place


def _column(values: list[Any]) -> pa.Array:
    """Numbers or truth values where all are, and else text."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {bool} or (kinds and kinds <= {int, float} and all(abs(v or 0) < 2**53 for v in values)):
        return pa.array(values)
    texts = (v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values)
    return pa.array(texts, pa.string())


def check(table: Table) -> None:
    if table.own_suffix != ".geojson":
        raise TableError("Only a GeoJSON file can be written back as GeoJSON. Write CSV, xlsx or Parquet.")


def write(file: IO[bytes], table: Table, names: list[str], added: list[np.ndarray]) -> None:
    for feature, *values in zip(_features(table.document), *(c.tolist() for c in added), strict=True):
        new = dict(zip(names[-len(added) :], values, strict=True))
        feature["properties"] = (feature.get("properties") or {}) | new
    text = "".join(json.dumps(value, ensure_ascii=False) + "\n" for value in table.document)
    file.write(text.encode(errors="backslashreplace"))


FORMAT = Format("GeoJSON", (".geojson", ".json", ".geojsonl", ".jsonl"), recognises, read, write, check)
