"""Two first lines that are neither a full header nor a point: a count of the rows, and R's short header."""

import re
from collections.abc import Callable

from ..columns.notation import is_number
from ..table import Message, Option, words
from .layout import Row, commonest, extent, is_value, lower_rows, quoted

_COUNT = re.compile(r"[0-9]{1,9}(\.0*)?|[1-9](\.[0-9]*)?[eE]\+?0?[0-9]")


def starts_with_count(rows: list[Row], count_rows: Callable[[int], int], notes: list[Message]) -> bool:
    """Whether the first row is ``n``, ``n d`` or ``n,d,k``, as in benchmark files, and n rows follow.

    ``count_rows(n)`` counts the rows below it. It may give 0 where it can tell quickly that n is far off.
    """
    first, *below = rows
    cells = " ".join(first.cells).split()
    if not (1 <= len(cells) <= 4 and below and all(map(_COUNT.fullmatch, cells))):
        return False
    n, *others = map(float, cells)
    width = commonest(extent(row.cells) for row in lower_rows(below))
    states_width = others[:1] == [width]
    stands_out = cells[0].isdecimal() and not any(
        row.cells[0].strip().lstrip("-").isdecimal() for row in below
    )
    # With a cell for each column it could be a point, so something more must set it apart.
    if extent(first.cells) == width and (len(below) < 3 or not (states_width or stands_out)):
        return False
    if count_rows(int(n)) == n:
        note = f"Left out the row {quoted(first)}, which counts the rows. If it is a point, use "
        notes.append((note, Option("header", 0), "."))
        return True
    if states_width and stands_out and len(below) >= 10:
        notes.append(
            f"The row {quoted(first)} is kept as a point. If it counts the rows, some are missing or extra."
        )
    return False


def _has_row_names(header: list[str], rows: list[Row]) -> bool:
    """Whether the name that the header lacks is the first, as R writes tables, and not the last."""
    firsts, seconds, lasts = (
        [(row.cells + [""] * len(header))[i].strip() for row in rows] for i in (0, 1, len(header))
    )
    if len(set(firsts)) < len(firsts) or any(is_number(cell) and not cell.isdecimal() for cell in firsts):
        return False
    if re.fullmatch(r"[xyz]|lat\w*|lon\w*|lng", words(header[-1])) and not any(map(is_value, lasts)):
        return False
    if words(header[0]).endswith("id") and all(map(str.isdecimal, firsts)) and firsts[0] != "1":
        return False
    is_labelled = re.search(r"(^| )(id|name|label)$", words(header[0]))
    has_ids = all(map(str.isdecimal, seconds)) and len(set(seconds)) == len(seconds)
    return (
        not is_labelled
        or not any(map(is_value, seconds))
        or (has_ids and (is_labelled[2] == "id" or firsts[0] == "1"))
    )


def _may_be_split_numbers(header: list[str], rows: list[Row]) -> bool:
    """Between commas, the cell too many may be half of ``1,5`` or of ``1,200.5``."""
    is_numbered = [row.cells[0] for row in rows] == [str(number + 1) for number in range(len(rows))]
    if is_numbered and len(rows) > 2 and not words(header[0]).endswith("id"):
        return False
    return any(all(is_number(",".join(row.cells[i : i + 2])) for row in rows) for i in range(len(header)))


def fit_short_header(header: list[str], rows: list[Row], delimiter: str, notes: list[Message]) -> list[str]:
    """The header with a blank name for the row names, if it has one name too few because of them."""
    if commonest(extent(row.cells) for row in rows) != len(header) + 1 or not header[-1].strip():
        return header
    is_safe = delimiter != "," or not _may_be_split_numbers(header, rows)
    if is_safe and _has_row_names(header, rows):
        notes.append(
            "The header has one name too few, so the first column was taken as row names, as R writes them."
        )
        return ["", *header]
    notes.append("The header has one name too few, so the last column was taken to have none.")
    return header
