"""Weka's ARFF, dense or sparse. SciPy's reader takes neither text attributes nor sparse rows."""

import re
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa

from ..columns.cells import as_text, is_numeric
from ..columns.typed import typed_columns
from ..containers.source import Source
from ..limits import check_shape
from ..table import Dialect, Message, Option, ReadOptions, Table, TableError, distinct, from_columns, shown
from . import Format

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}},]|[^\s{{}},%]+")
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_ROLES = {"numeric": "", "real": "", "integer": "", "string": "text", "date": "date", "{": "nominal"}
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


class _Declarations(NamedTuple):
    """The lines before ``@data``, and each row's values and weight as they were written."""

    preamble: list[str]
    rows: list[tuple[list[str], str]]


def recognises(source: Source) -> bool:
    return re.match(r"@(relation|attribute)(\s|$)", source.first_line("%"), re.IGNORECASE) is not None


def read(source: Source, options: ReadOptions) -> Table:
    notes: list[Message] = []
    lines = re.split(r"\r\n?|\n", source.to_parse("ARFF", options.encoding, notes))
    start = next((i for i, line in enumerate(lines) if line.strip().lower().startswith("@data")), None)
    if start is None:
        raise TableError("The ARFF file has no @data line.")
    declared = [
        (n, line.strip()) for n, line in enumerate(lines[:start], 1) if line.strip()[:2].lower() == "@a"
    ]
    names, roles, defaults = zip(*(_attribute(*entry) for entry in declared), strict=True)
    numbers = [i + 1 for i in range(start + 1, len(lines)) if lines[i].strip()[:1] not in ("", "%")]
    check_shape(len(numbers), len(names))
    rows = [_row(lines[number - 1], number, defaults) for number in numbers]
    columns = [[_value(tokens[i]) for tokens, _ in rows] for i in range(len(names))]
    if any(weight for _, weight in rows):
        columns.append([weight or "1" for _, weight in rows])
        names, roles = (*names, distinct([*names, "row_weight"])[-1]), (*roles, "row weight")
        note = "The rows have weights, which count only with "
        notes.append((note, Option("weight", names[-1]), "."))
    return Table(
        from_columns([pa.array(column, pa.string()) for column in columns]),
        list(names),
        numbers.__getitem__,
        Dialect(),
        ".",
        notes=notes,
        roles=dict(enumerate(roles)),
        document=_Declarations(lines[:start], rows),
    )


def _attribute(number: int, line: str) -> tuple[str, str, str]:
    """The name, the role, and the value that a sparse row leaves out."""
    match = _ATTRIBUTE.match(line)
    tokens = _TOKEN.findall(match[2]) if match else [""]
    if not match or (role := _ROLES.get(tokens[0].lower())) is None:
        raise TableError(f"Row {number}: {shown(line)} is no numeric, nominal, string or date attribute.")
    return _value(match[1]), role, tokens[1] if role == "nominal" else "?" if role else "0"


def _value(token: str) -> str:
    if len(token) > 1 and token[0] in "'\"" and token[-1] == token[0]:
        return re.sub(r"\\(u[0-9a-fA-F]{4}|[0-3][0-7]{2}|.)", _unescaped, token[1:-1])
    return "" if token == "?" else token


def _unescaped(escape: re.Match[str]) -> str:
    if len(code := escape[1]) == 1:
        return _ESCAPES.get(code, code)
    number = int(code[1:], 16) if code[0] == "u" else int(code, 8)
    return escape[0] if 0xD800 <= number < 0xE000 else chr(number)  # Half of a pair is no character.


def _row(line: str, number: int, defaults: tuple[str, ...]) -> tuple[list[str], str]:
    tokens = [token for token in _TOKEN.findall(line) if token != "," and token[0] != "%"]
    weight = ""
    if len(tokens) > 3 and tokens[-3] == "{":
        tokens, weight = tokens[:-3], tokens[-2]
    if tokens[:1] != ["{"]:
        if len(tokens) != len(defaults):
            raise TableError(
                f"Row {number} has {len(tokens)} values, but there are {len(defaults)} attributes."
            )
        return tokens, weight
    cells, indices = list(defaults), tokens[1:-1:2]
    if (
        tokens[-1] != "}"
        or len(tokens) % 2
        or not all(i.isdecimal() and int(i) < len(cells) for i in indices)
    ):
        raise TableError(f"Row {number} is no sparse row of {len(cells)} attributes: {shown(line)}.")
    for index, token in zip(indices, tokens[2:-1:2], strict=True):
        cells[int(index)] = token
    return cells, weight


def _token(value: str) -> str:
    if re.fullmatch(r"[\w.+-]*", value):
        return value or "?"
    escapes = {character: letter for letter, character in _ESCAPES.items()}
    return "'" + re.sub(r"['\\\n\r\t]", lambda found: "\\" + escapes.get(found[0], found[0]), value) + "'"


def write(file: IO[bytes], table: Table, names: list[str], added: list[np.ndarray]) -> None:
    document, names, labels = table.document, distinct(names), added[0]
    if not isinstance(document, _Declarations):
        columns = typed_columns(table)
        kinds = ("numeric" if is_numeric(column) else "string" for column in columns)
        attributes = [f"@attribute {_token(name)} {kind}" for name, kind in zip(names, kinds, strict=False)]
        cells = zip(*(map(_token, as_text(column).to_pylist()) for column in columns), strict=True)
        document = _Declarations(["@relation clusters", *attributes], [(list(row), "") for row in cells])
    clusters = ",".join(map(str, range(labels.max() + 1)))
    types = [
        f"{{{clusters}}}",
        *("numeric" if values.dtype.kind in "if" else "string" for values in added[1:]),
    ]
    lines = [
        ",".join([*tokens, *(_token(str(value)) for value in values), *[f"{{{weight}}}"] * bool(weight)])
        for (tokens, weight), *values in zip(document.rows, *(c.tolist() for c in added), strict=True)
    ]
    new = [f"@attribute {name} {kind}" for name, kind in zip(names[-len(added) :], types, strict=True)]
    header = [*document.preamble, *new, "@data"]
    file.write("\n".join([*header, *lines, ""]).encode())


FORMAT = Format("ARFF", (".arff",), recognises, read, write)
