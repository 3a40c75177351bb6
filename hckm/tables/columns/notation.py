"""The ways in which people write a number. The patterns suit both Python's ``re`` and Arrow's RE2."""

import re
from collections.abc import Callable, Sequence

SPACES = " \u00a0\u202f\u2009"
GROUP_MARKS = SPACES + "'’"
SYMBOLS = "$€£¥₹%°"
_MISSING = frozenset(["", "-", "--", "?", ".", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "\\n"])
# Months, times of day and street names follow numbers too.
_NOT_UNITS = re.compile(r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[ap]m|st)|[A-Z][a-z]{2,}")


def unsigned(decimal: str) -> str:
    """Digits with the given decimal mark, perhaps grouped in thousands or in lakhs."""
    group = "," if decimal == "." else "."
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{GROUP_MARKS}][0-9]{{3}})+"
    if decimal == ".":
        whole += "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    return rf"(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+−]?[0-9]+)?"


def signed(digits: str) -> str:
    """With a sign before it, or negative as accountants write it."""
    return rf"(?:[-+−–]?{digits}|\({digits}\)|{digits}-)"


_EITHER = signed(f"(?:{unsigned('.')}|{unsigned(',')})")
_NUMBER = re.compile(rf"{_EITHER}|[-+]?inf(?:inity)?", re.IGNORECASE)
_SEVERAL = re.compile(
    r"(?i:(?:SRID=\d+;)?(?:MULTI)?POINT\s*[ZM]*\s*\(.*\)$)|0[01]0[01]0000[02][0-9A-Fa-f]{33,}$"
    r"|[\[(]\s*-?[0-9][-+0-9.eE]*[,\s][-+0-9.eE,\s]+[\])]$|-?[0-9]+\.[0-9]+(?:, ?-?[0-9]+\.[0-9]+)+$"
)
_SYMBOL = re.compile(rf"[{SPACES}]?([{SYMBOLS}])[{SPACES}]?")
_WITH_UNIT = re.compile(rf"{_EITHER}[{SPACES}]([^\W\d_][\w/]{{0,4}}|°[CF])")


def is_number(cell: str) -> bool:
    """Whether the cell is a number in some notation, perhaps with a currency or a percent sign."""
    return _NUMBER.fullmatch(_SYMBOL.sub("", cell.strip(), count=1)) is not None


def has_several_numbers(cell: str) -> bool:
    """Whether the cell looks like a geometry, a list of numbers, or a pair with a comma between."""
    return _SEVERAL.match(cell.strip()) is not None


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, says that there is no value, or is a spreadsheet's error."""
    cell = cell.strip().lower()
    return cell in _MISSING or (cell.startswith("#") and cell.endswith(("!", "?", "n/a")))


def unit_of(cell: str) -> str:
    """The symbol or the short word that comes with the number in a cell, if any."""
    if match := _WITH_UNIT.fullmatch(cell.strip()):
        return "" if _NOT_UNITS.fullmatch(match[1]) else match[1]
    match = _SYMBOL.search(cell)
    return match[1] if match and is_number(cell) else ""


def share(test: Callable[[str], object], cells: Sequence[str]) -> float:
    """The fraction of the cells that pass the test, or 0 if there are none."""
    return sum(map(bool, map(test, cells))) / max(1, len(cells))
