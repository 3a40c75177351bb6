"""TSPLIB and CVRPLIB instances: the nodes, without the depots."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from ..containers.source import Source
from ..table import Message, ReadOptions, Table, TableError, from_columns, shown, whole_if_exact
from . import Format

_SECTION = re.compile(r"^[ \t]*([A-Z_]+)_SECTION\b", re.MULTILINE)
_SPECIFICATION = re.compile(r"(DIMENSION|CAPACITY|TYPE|EDGE_WEIGHT_TYPE)\s*:")
_SECTIONS = ("NODE_COORD", "DISPLAY_DATA", "DEMAND", "DEPOT")


def recognises(source: Source) -> bool:
    return bool(
        re.match(r"[A-Z_]+\s*:", source.first_line("#")) and _SECTION.search(source.text.replace("\r", "\n"))
    )


def read(source: Source, options: ReadOptions) -> Table:
    notes: list[Message] = []
    instance = _parse(source.to_parse("TSPLIB", options.encoding, []))
    section = "node_coord" if "node_coord" in instance else "display_data"
    if section not in instance:
        raise TableError("The instance has no NODE_COORD_SECTION. hckm needs coordinates, and not distances.")
    if section == "display_data":
        notes.append("The instance has no NODE_COORD_SECTION, so its DISPLAY_DATA_SECTION was read.")
    lines, nodes, *axes = _columns(instance, section, (2, 3))
    if len(nodes) != instance.get("dimension", len(nodes)):
        raise TableError(f"DIMENSION is {instance['dimension']}, but {len(nodes):,} nodes have coordinates.")
    columns = {"node": nodes, **dict(zip("xyz", axes, strict=False))}
    coordinates = list(range(1, len(columns)))
    if instance.get("edge_weight_type") == "GEO":  # Degrees before the point, and minutes after it.
        coordinates = [len(columns), len(columns) + 1]
        columns["latitude"], columns["longitude"] = (
            np.trunc(a) + (a - np.trunc(a)) * 5 / 3 for a in axes[:2]
        )
        notes.append("x and y are latitude and longitude as DDD.MM. The points are those in degrees.")
    if "demand" in instance:
        _, owners, demands = _columns(instance, "demand", (1,))
        if sorted(owners) != sorted(nodes):
            raise TableError("DEMAND_SECTION and NODE_COORD_SECTION do not list the same nodes.")
        columns["demand"] = demands[np.argsort(owners)][np.argsort(np.argsort(nodes))]
    kept = ~np.isin(nodes, _depots(instance, columns))
    if not kept.all():
        notes.append(f"Left out the depot: node {', '.join(map(str, nodes[~kept][:10]))}.")
    return Table(
        from_columns([pa.array(column[kept]) for column in columns.values()]),
        list(columns),
        lines[kept].tolist().__getitem__,
        notes=notes,
        roles={0: "identifier"} | dict.fromkeys(range(1, coordinates[0]), "DDD.MM"),
        coordinates=coordinates,
        demand=len(columns) - 1 if "demand" in columns else None,
        capacity=instance["capacity"] if isinstance(instance.get("capacity"), int | float) else None,
    )


def _parse(text: str) -> dict[str, Any]:
    """vrplib gets only the parts that matter here, since it stumbles over some comments and matrices."""
    from vrplib.parse import parse_vrplib

    specifications, sections, section = [], [], ""
    for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
        if line == "EOF":
            break
        if match := _SECTION.match(line):
            section = match[1]
            sections += [match[0]] * (section in _SECTIONS)
        elif _SPECIFICATION.match(line):
            specifications.append(line)
        elif section == "DEPOT":
            sections += line.split()
        elif section in _SECTIONS and line and not line.startswith("#"):
            if bad := [
                word for word in line.split() if not re.fullmatch(r"[-+]?[0-9.]+([eE][-+]?[0-9]+)?", word)
            ]:
                raise TableError(f"Row {number}: {shown(bad[0])} is not a number.")
            sections.append(f"0 {number} {line}")  # vrplib drops each row's first number.
    return parse_vrplib("\n".join(specifications + sections), compute_edge_weights=False)


def _columns(instance: dict[str, Any], section: str, counts: tuple[int, ...]) -> list[np.ndarray]:
    """The numbers of the lines, those of the nodes, and the values."""
    rows = instance[section]
    if len(rows) == 0:
        raise TableError(f"{section.upper()}_SECTION is empty.")
    for row in rows:
        if len(row) - 2 not in counts or len(row) != len(rows[0]):
            raise TableError(
                f"Row {int(row[0])} has too {'few' if len(row) < 4 else 'many'} numbers for its section."
            )
    columns = list(map(whole_if_exact, np.array(rows, float).T))
    if len(set(columns[1])) < len(rows):
        raise TableError(f"{section.upper()}_SECTION lists a node twice.")
    return columns


def _depots(instance: dict[str, Any], columns: dict[str, np.ndarray]) -> np.ndarray:
    if "depot" not in instance:  # By convention it is then the first node, which has no demand.
        return columns["node"][: int("demand" in columns and columns["demand"][0] == 0)]
    depots = instance["depot"] + 1
    if not np.isin(depots, columns["node"]).all():
        raise TableError("DEPOT_SECTION names a node that has no coordinates.")
    return depots


FORMAT = Format("TSPLIB", (".tsp", ".vrp"), recognises, read)
