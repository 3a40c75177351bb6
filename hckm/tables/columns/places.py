"""Finds the columns that their names mark as the coordinates of a place."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from ..table import words

Kind = Literal["degrees", "map", "plain"]
"""Latitude and longitude; the axes that a GIS tool writes; or x and y, which may be anything."""

_GIS = (
    r"(?:point|[ck]oord[a-z]*?|centroid|utm|gps|geo(?:m|metry)?|map|"
    r"wgs(?:84)?|lv(?:95|03)|etrs(?:89)?|gkod|st|os|epsg\d{4,5}|4326|3857|l93|lambert(?:93|72)?|"
    r"osgb(?:36)?|bng|itm|nad83|twd97|mercator)"
)
# These may stand before coordinates of any kind, so the values must show whether they are on a map.
_PLAIN = (
    r"(?:position|pos|location|loc|cent(?:er|re)|shape|near|inside|store|shop|stop|site|station|customer|"
    r"depot|address|home|city|town|school|place|m|km|ft|deg|dd)"
)
_AROUND = rf"(?:{_GIS}|{_PLAIN}){{0,3}}"
# The eastward and the northward word. The rest of the two names must agree.
_NAMES: list[tuple[Kind, str, str, str]] = [
    (
        "degrees",
        ".*?",
        "longitud(?:ine|e)?|long|lon|lng|l(?:ä|ae)ngengrad",
        "latitud(?:ine|e)?|lat|breitengrad",
    ),
    (
        "degrees",
        ".*?",
        "lengtegraad|l[eæä]ngde?grad|pituusaste|boylam|bujur|долгота|довгота|经度|経度|經度|경도",
        "breedtegraad|bredde?grad|leveysaste|enlem|lintang|широта|纬度|緯度|위도",
    ),
    ("degrees", ".*?", "długość(?=geo)|(?<=zeměpisná)délka", "szerokość(?=geo)|(?<=zeměpisná)šířka"),
    ("degrees", "geo[a-z]*?", "l(?:ä|ae)nge", "breite"),
    ("map", ".*?", "eastings?|rechtswert|ostwert", "northings?|hochwert|nordwert"),
    ("map", rf"{_AROUND}?{_GIS}", "e|east", "n|north"),
    ("map", "coords", "x1", "x2"),  # R's sp
    ("map", "(?:geometry|geo|location|loc)coordinates", "0", "1"),  # flattened GeoJSON
    ("plain", _AROUND, "x", "y"),
    ("plain", _AROUND, "e|east|ost", "n|north|nord"),
]
_PATTERNS = [
    (kind, [re.compile(rf"({before})(?:{word})({'.*' if before == '.*?' else _AROUND})") for word in axes])
    for kind, before, *axes in _NAMES
]
_UNIT = re.compile(r" (?:deg(?:rees?)?|dd|[nsew]|north|south|east|west)(?= |$)")
_UNMISTAKABLE = (r"(^| )(lon|lng)( |$)|^long$|longitude", r"(^| )lat( |$)|latitude")
_LOOSE = [
    (r"(^| )(lon|lng|long|länge|längengrad)( |$)|longitud", r"(^| )(lat|breite|breitengrad)( |$)|latitud"),
    (r"(^| )(x|e|east|easting|ost)( |$)", r"(^| )(y|n|north|northing|nord)( |$)"),
]


class Pair(NamedTuple):
    """The positions of two columns, and of a ``z`` that is named like them."""

    kind: Kind
    east: int
    north: int
    up: int | None = None


def find_pairs(names: Sequence[str], positions: Iterable[int]) -> list[Pair]:
    """The pairs among ``positions``, with those in degrees first."""
    folded = {position: words(names[position])[:60] for position in positions}
    squashed = {position: name.replace(" ", "") for position, name in folded.items()}
    by_name = {name: position for position, name in squashed.items()}
    pairs: dict[tuple[int, int], Pair] = {}
    for kind, patterns in _PATTERNS:
        forms = (
            {p: _UNIT.sub("", n).replace(" ", "") for p, n in folded.items()}
            if kind == "degrees"
            else squashed
        )
        easts, norths = (
            [(match.groups(), p) for p, name in forms.items() if (match := pattern.fullmatch(name))]
            for pattern in patterns
        )
        if kind == "plain" and len(norths) == len(dict(norths)):
            easts = list(dict(easts).items())  # Of X and x, the first is R's name for the row names.
        # Where two names mean the same axis, any pairing may be meant.
        norths_of: dict[tuple[str, ...], list[int]] = {}
        for stem, north in norths:
            norths_of.setdefault(stem, []).append(north)
        for stem, east in easts:
            for north in (north for north in norths_of.get(stem, ()) if north != east):
                up = by_name.get("z".join(stem))
                is_map = kind == "plain" and not re.fullmatch(f"{_PLAIN}*", "".join(stem))
                pair = Pair("map" if is_map else kind, east, north, up if kind == "plain" else None)
                pairs.setdefault((east, north), pair)
    lons, lats = ([p for p, name in folded.items() if re.search(word, name)] for word in _UNMISTAKABLE)
    if len(lons) == len(lats) == 1 and lons != lats:
        pairs = {(lons[0], lats[0]): Pair("degrees", lons[0], lats[0])} | pairs
    if {"south", "west"} & set(squashed.values()):  # Then north and east are regions.
        return [pair for pair in pairs.values() if squashed[pair.east] != "east"]
    return list(pairs.values())


def names_degrees(text: str) -> bool:
    """Whether the start of a text file names a latitude and a longitude."""
    splits = (re.split(delimiter, text)[:200] for delimiter in (r"[,;|\t\r\n]", r"\s+"))
    return any(pair.kind == "degrees" for names in splits for pair in find_pairs(names, range(len(names))))


def loose_axes(
    names: Sequence[str], positions: Sequence[int], *, letters: bool
) -> tuple[list[int], list[int]]:
    """The columns with any word for longitude, and for latitude. ``letters`` falls back on x and y."""
    for patterns in _LOOSE[: 1 + letters]:
        east, north = ([p for p in positions if re.search(pattern, words(names[p]))] for pattern in patterns)
        if east or north:
            break
    return east, north
