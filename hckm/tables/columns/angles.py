"""Latitudes and longitudes as people write them: ``1.2 S``, ``W 8.6``, ``50°06′N``, ``50 6 30.5``."""

import re
from typing import NamedTuple

_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]*)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+−–])?\s*(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*(?:[°º˚d:-]|deg)\s*|\s+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’´m:-]\s*|\s+)(?P<seconds>{_NUMBER})\s*(?:[\"″”]|['′’´]{{2}}|(?<=[0-9])s(?=\s*[NSEW]))?"
    r"|\s*['′’´m])?"
    r"|\s*(?:[°º˚]|deg))?"
    r"\s*(?P<after>[NSEWnsew]|(?i:north|south|east|west))?"
)
_DEGREE_SIGN = re.compile("[°º˚]")


class Angle(NamedTuple):
    """``hemisphere`` is N, S, E, W or blank. ``is_plain`` means that it is an ordinary number too."""

    degrees: float
    hemisphere: str
    is_plain: bool


def parse_angle(cell: str) -> Angle | None:
    """South and west are negative. None if the cell is no angle, or contradicts itself as ``-5 N`` does."""
    match = _ANGLE.fullmatch(cell := cell.strip()) if len(cell) < 60 else None
    if not match or (match["before"] and match["after"]):
        return None
    texts = [text.replace(",", ".") for text in match.group("degrees", "minutes", "seconds") if text]
    parts = list(map(float, texts))
    if "m" in cell and len(parts) == 3 and re.search("[0-9]s$", cell):  # That s is for seconds.
        hemisphere = match["before"] or ""
    else:
        hemisphere = (match["before"] or match["after"] or "")[:1].upper()
    negative = match["sign"] not in (None, "+")
    if (
        any(part >= 60.01 for part in parts[1:])
        or "." in "".join(texts[:-1])
        or (negative and hemisphere in ("N", "E"))
    ):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return Angle(
        -size if negative or hemisphere in ("S", "W") else size,
        hemisphere,
        len(parts) == 1 and not hemisphere,
    )


def is_marked_angle(cell: str) -> bool:
    """Whether the cell can only be an angle. ``60 W`` may be watts, and ``12:30`` a time."""
    return bool(_DEGREE_SIGN.search(cell) and (angle := parse_angle(cell)) and not angle.is_plain)


def hemispheres(cells: list[str]) -> set[str]:
    return {angle.hemisphere for angle in map(parse_angle, cells) if angle and angle.hemisphere}
