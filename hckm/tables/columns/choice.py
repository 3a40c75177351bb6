"""Chooses the columns that a table's owner means where none are named, or refuses to guess."""

import re
from collections.abc import Mapping

import numpy as np

from ..table import Option, TableError, listed, shown, words
from .compound import kind_of, names_a_place
from .doubts import refuse_pairs
from .notation import share
from .numbers import NumberReader
from .places import Pair, find_pairs
from .roles import reason_to_carry
from .surveys import SURVEY_METADATA

_GIS_COLUMN = re.compile(
    r"(\w+ )?fid|object ?id( 1)?|oid|gid|osm id|wkt|(the )?geom(etry)?|shape( (area|leng|length))?"
)
_LOAD = re.compile(
    r"(^| )(demands?|load|capacity|count|quantity|qty|population|pop|boxes|parcels|orders|visits"
    r"|weight|sales|revenue|customers|passengers|households)( |$)"
)
_GRID_CELL = re.compile(r"geohash|plus ?code|mgrs|quadkey|^h3( (index|cell|id))?$|(^| )grid ?ref")
_ADDRESS_NAME = re.compile(
    r"(?<!mail )(?<!ip )(?<!web )(?<!mac )"
    r"\b(ad+res+e?|addr|street|strasse|anschrift|direcci[oó]n|indirizzo|endereço)\d?( \w+){0,2}$"
)
_POSTCODE = re.compile(r"\b(zip|plz|post(al)?) ?(code)?$")
# A house number next to a name, and a town after a comma.
_ADDRESS = re.compile(r"(\d{1,5}[a-z]?,? [^\W\d]{3}[^,]*|[^\W\d]{2}[^,]* \d{1,5}[a-z]?), .*[^\W\d]{3}.*")
_MUCH_TEXT_COLUMNS, _MUCH_TEXT_WORDS = 3, 5
# With this many other measurements, a place may be just one more fact about each row.
_MANY = 4


def default_columns(
    reader: NumberReader, reserved: Mapping[int, str], *, all_measures: bool = False
) -> tuple[list[int], dict[int, str]]:
    """The positions to cluster by, and why each other column is carried along.

    ``all_measures`` keeps the other numbers beside named coordinates, for a user who weighs columns alike.
    """
    table = reader.table
    reasons = {p: reserved.get(p) or reason_to_carry(reader, p) or "" for p in range(table.data.num_columns)}
    measures = [position for position, reason in reasons.items() if not reason]
    positions = table.coordinates
    if positions is None and (table.is_array or "" in table.roles.values()):
        positions = measures or None  # The format has said what each column is.
    if positions is None:
        positions = _located(reader, reasons, measures, all_measures)
    if positions is None:
        positions = _measured(reader, reasons, measures)
    elif left := [p for p in measures if p not in positions and p != table.demand]:
        note = f"Took {table.names(positions)} as the points, and left out {table.names(left)}."
        table.notes.append((note, " To change that, use ", Option("columns"), "."))
    return positions, {position: why for position, why in reasons.items() if position not in positions}


def _refusal(problem: str) -> TableError:
    return TableError(f"{problem}. Name the columns to cluster by with ", Option("columns"), ".")


def _located(
    reader: NumberReader, reasons: dict[int, str], measures: list[int], all_measures: bool
) -> list[int] | None:
    """The columns that hold the points, if the table has coordinates or vectors."""
    table = reader.table
    unread = [p for p, reason in reasons.items() if reason in ("text", "mostly text", "identifier")]
    kinds = {position: kind for position in unread if (kind := kind_of(reader, position))}
    reasons.update(
        {position: "geometry" if kind in ("point", "shape") else kind for position, kind in kinds.items()}
    )
    pairs = [p for p in reader.pairs if SURVEY_METADATA not in (reasons[p.east], reasons[p.north])]
    vectors = [position for position, kind in kinds.items() if kind == "vector"]
    if vectors and not (pairs and all(names_a_place(table.name(position)) for position in vectors)):
        if len(vectors) > 1 or pairs:
            rivals = [*vectors, *(position for pair in pairs for position in (pair.east, pair.north))]
            raise _refusal(f"The points may be in any of {table.names(sorted(rivals))}")
        return vectors
    if pairs:
        is_gis = bool({"point", "shape"} & set(kinds.values()))
        return _by_pairs(reader, pairs, measures, is_gis, all_measures)
    places = [position for position, kind in kinds.items() if kind in ("point", "pair")]
    points = [position for position in places if kinds[position] == "point"] or places
    if len(points) > 1:
        raise _refusal(f"The points may be in any of {table.names(points)}")
    if points and measures and kinds[points[0]] == "pair" and not names_a_place(table.name(points[0])):
        raise _refusal(f"The points may be the pairs in {table.names(points)}, or {table.names(measures)}")
    if kinds and not points:
        shapes = table.names(list(kinds))
        raise _refusal(
            f"The geometries in {shapes} are not points. Export their centroids, or use other columns"
        )
    if not points:
        _refuse_unreadable_coordinates(reader, reasons)
        cells = [p for p in unread if _GRID_CELL.search(words(table.name(p)))]
        if cells and len(measures) < 2:
            raise _refusal(
                f"The places in {table.names(cells)} are codes of grid cells. Convert them to latitude and "
                "longitude, or use other columns"
            )
    return points or None


def _refuse_unreadable_coordinates(reader: NumberReader, reasons: dict[int, str]) -> None:
    """Otherwise the columns beside them would decide, and that would pass for success."""
    table, names = reader.table, reader.table.header or []
    for pair in find_pairs(names, [p for p in range(len(names)) if reasons[p] != SURVEY_METADATA]):
        axes = [pair.east, pair.north]
        if pair.kind != "plain" and any(re.search(r"\d", cell) for p in axes for cell in reader.sample(p)):
            bad = min(axes, key=reader.holds_numbers)
            found = f"cells such as {shown(reader.sample(bad)[0])}" if reader.sample(bad) else "no values"
            raise _refusal(
                f"{table.names(sorted(axes))} are coordinates, but {table.names([bad])} has {found}"
            )


def _by_pairs(
    reader: NumberReader, pairs: list[Pair], measures: list[int], is_gis: bool, all_measures: bool
) -> list[int] | None:
    table, best = reader.table, min(pairs, key=lambda pair: ("degrees", "map", "plain").index(pair.kind))
    pairs = [pair for pair in pairs if pair.kind == best.kind]
    axes = sorted({position for pair in pairs for position in pair[1:] if position is not None})
    others = [position for position in measures if position not in axes]
    is_gis = is_gis or any(_GIS_COLUMN.fullmatch(words(name)) for name in table.header or [])
    if all_measures:
        return sorted({*axes, *measures})
    if best.kind != "plain" and len({pair[end] for pair in pairs for end in (1, 2)}) < 2 * len(pairs):
        raise _refusal(f"Several of {table.names(axes)} name the same coordinate, with different values")
    if best.up is not None and (is_gis or best.kind == "map") and _scale(reader, best) == "degrees":
        axes.remove(best.up)  # Metres of height would outweigh degrees.
    if not others:
        return axes
    if best.kind == "plain" and not (is_gis or (len(pairs) == 1 and _is_a_map(reader, best, others))):
        if any(len(table.name(position)) > 2 for position in others):
            note = f"The points are {table.names(axes)} and also {table.names(others)}. To change that, use "
            table.notes.append((note, Option("columns"), "."))
        return None
    if len(pairs) > 1 or (len(others) >= _MANY and best.kind == "degrees" and not is_gis):
        raise _refusal(f"The table has the coordinates {table.names(axes)}, but also {table.names(others)}")
    return axes


def _is_a_map(reader: NumberReader, pair: Pair, others: list[int]) -> bool:
    """Whether a bare x and y are a place and the other numbers facts about it, and not more dimensions."""
    table = reader.table
    names = [table.name(position) for position in others]
    if all(_LOAD.search(words(name)) for name in names):
        return True
    if pair.up is not None or any(len(name) <= 2 for name in names):
        return False
    # QGIS and GDAL put X and Y first, in capitals, before the layer's own fields.
    if (table.name(0), table.name(1)) == ("X", "Y") and not all(map(str.isupper, names)):
        return True
    only_counts = all(map(reader.is_whole, others)) and not (
        reader.is_whole(pair.east) or reader.is_whole(pair.north)
    )
    return bool(_scale(reader, pair)) or (only_counts and len(others) < _MANY)


def _scale(reader: NumberReader, pair: Pair) -> str:
    """The unit in which the values would be a region of a map: degrees, metres or none."""
    east, north = (np.abs(reader.values(position).to_numpy()) for position in (pair.east, pair.north))
    if min(east.min(), north.min()) > 1e5:
        return "metres"
    is_region = (
        north.min() > 10 and north.max() <= 90 and east.max() <= 180 and max(np.ptp(east), np.ptp(north)) < 10
    )
    return "degrees" if is_region and not reader.is_whole(pair.north) else ""


def _measured(reader: NumberReader, reasons: dict[int, str], measures: list[int]) -> list[int]:
    """Every column that measures something."""
    table = reader.table
    texts = [position for position, why in reasons.items() if why in ("text", "mostly text", "category")]
    if not reader.pairs:
        refuse_pairs(table, measures, [*texts, *(p for p, why in reasons.items() if why == "identifier")])
        _refuse_text(reader, texts, measures)
    if not measures:
        found = listed([f"{shown(table.name(position))} ({why})" for position, why in reasons.items()])
        raise TableError(
            f"No column holds numbers to cluster by: found {found}. Name the columns with ",
            *(Option("columns"), " or, if they were split wrongly, give ", Option("delimiter"), "."),
        )
    answers = [p for p in texts if len(set(reader.sample(p))) < len(reader.sample(p))]
    if not reader.pairs and len(texts) > 1 and (len(texts) > len(measures) or len(answers) >= len(measures)):
        note = (
            f"Most columns were left out as text ({table.names(texts)}), so only {table.names(measures)} "
            "can decide the clusters. Code the others as numbers, or confirm the choice with "
        )
        table.notes.append((note, Option("columns"), "."))
    return measures


def _refuse_text(reader: NumberReader, texts: list[int], measures: list[int]) -> None:
    """Where a row is mostly words, a stray number beside them is seldom what its owner means."""
    table = reader.table
    if any(re.fullmatch(r"[xyz]\d?", words(table.name(position))) for position in measures):
        return  # They are named as the points.
    addresses = [
        position
        for position in texts
        if _ADDRESS_NAME.search(words(table.name(position)))
        or share(_ADDRESS.fullmatch, reader.sample(position)) > 0.5
    ]
    are_loads = all(_LOAD.search(words(table.name(position))) for position in measures)
    if are_loads:
        addresses = addresses or [
            p for p, name in enumerate(table.header or []) if _POSTCODE.search(words(name))
        ]
    if addresses:
        problem = f"The addresses in {table.names(addresses)} need coordinates first, such as a geocoder's"
        if len(measures) <= 1 or are_loads:
            raise _refusal(f"{problem}, unless other columns are meant")
        table.notes.append(f"{problem}. Only {table.names(measures)} decide the clusters.")
    lengths = [np.mean([len(cell.split()) for cell in reader.sample(position) or [""]]) for position in texts]
    if len(measures) == 1 and (len(texts) >= _MUCH_TEXT_COLUMNS or sum(lengths) >= _MUCH_TEXT_WORDS):
        raise _refusal(
            f"Only {table.names(measures)} holds numbers, beside the text in {table.names(texts)}, so it "
            "alone would decide the clusters"
        )
