"""Tells the columns that measure something from those that only name or date a row."""

import re

import numpy as np
import pyarrow as pa

from ..table import words
from .cells import as_text, is_numeric, is_text
from .notation import is_missing, is_number, share
from .numbers import NumberReader, plain_floats
from .surveys import SURVEY_METADATA

_IDENTIFIER = re.compile(
    r"(^| )(id|uid|uuid|guid|fid|gid|oid|geoid\d*|sku|ean|isbn|fips|plz|zip5?|zcta\w*)( |$)"
    r"|(code|phone|phonenumber|postal)$"
    r"|(user|customer|store|shop|order|product|item|person|patient|student|site|row|object)id$"
    r"|^(hhid|pid|idno|seqn|tel|fax|key)$"
    r"|^(idx|index|unnamed( \d+)+|index level \d+|level 0|index (left|right)|row ?names?)$"
)
# These also name counts and quantities, so they mark an identifier only where no value repeats.
_PERHAPS_IDENTIFIER = re.compile(
    r"(^| )(no|num|key|ref|row|serial|account|mobile)$|(nr|number|nummer)$|^$"
    r"|\w{3}id$(?<!paid)(?<!valid)(?<!solid)(?<!humid)(?<!lipid)(?<!uid)(?<!acid)"
)
# A noun and "id" in one word, unless it ends as words of the language do, or a capital starts its last part.
_GLUED_ID = re.compile(r"[^\W_]{4}(id|ID)$")
_WORD_IN_ID = re.compile(
    r"(?i:([aobu]|val|sol|hum|lip|ac|rap|rig|[bdgt]r|cov|pyram|chlor|fluor|ox|cer|sulf)id)$|[a-z][A-Z][a-z]*id$"
)
_TELEPHONE = re.compile(
    r"(^| )(tel|t[eé]l[eé](f|ph)on[eo]?|phone|mobile?|cell|handy|fax|contact|whatsapp) ?(\d|no|nr|num\w*)?$"
)
# A column that is named after what a row is holds its number. R calls the column of row names X.
_ENTITY = re.compile(
    r"customer|client|student|pupil|respondent|participant|subject|patient|person|user|member|employee|household"
    r"|store|shop|school|station|site|stop|node|point|case|record|response|obs|observation|sample|item|order|seq"
)
# What Spark and data.table call a first column that has no name.
_STAND_IN = re.compile(r"_c0|V1")
_CLASS = re.compile(r"(true |class |cluster )?label|class|target|species|category|group|segment")
_DATE_NAME = re.compile(r"(^| )(date|datum|datetime|timestamp|dob)( |$)|(birth|start|end|order)date$")
# These also name durations and counts, so they mark a date only where the values are in a date's range.
_PERHAPS_DATE = re.compile(
    r"(^| )(day|time|since|born|start|end|due|at|on|ts|epoch)$|(open|clos|creat|updat|join|hir)ed$"
)
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{1,2}:\d\d")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_WHOLE = re.compile(r"\+?\d+([.,]0+)?")
_LONG_WHOLE = re.compile(r"\+?[0-9]{7,15}(\.0+)?|[0-9](\.[0-9]+)?[eE]\+?(0?[6-9]|1[0-4])")


def reason_to_carry(reader: NumberReader, position: int) -> str | None:
    """Why the column is no feature by default, or None if it is one."""
    table = reader.table
    column, cells = table.data[position], reader.sample(position)
    if role := table.roles.get(position):
        return role
    if table.is_array and is_numeric(column):
        return None
    if not cells:
        return "empty"
    name = words(table.header[position]) if table.header else None
    if position in table.roles:  # The format says that it is a number.
        return "identifier" if re.search(r"(^| )id$", name or "") else None
    if position in reader.survey_metadata:
        return SURVEY_METADATA
    if reader.holds_angles(position):
        return None
    if pa.types.is_temporal(column.type) or share(_DATE.match, cells) > 0.5:
        return "date"
    if not (is_numeric(column) or (is_text(column) and reader.holds_numbers(position))):
        return "mostly text" if any(map(is_number, cells)) else "text"
    if re.fullmatch(r"cluster( \d+)?", name or ""):
        return "earlier result"
    if _CLASS.fullmatch(name or "") and all(re.fullmatch(r"(-1|\d\d?)(\.0)?", cell) for cell in cells):
        return "class"
    if _is_numeric_date(name or "", cells):
        return "date"
    if _is_identifier(name, cells) or (position == 0 and _counts_rows(reader, name)):
        return "identifier"
    if _is_telephone(reader, position, name or ""):
        return "identifier"
    if name is None:
        return None
    return "identifier" if _numbers_entities(reader, position, name) or _is_key(reader, position) else None


def _is_key(reader: NumberReader, position: int) -> bool:
    """Whole numbers, which may repeat, under a name such as VendorID or in the index of a data frame."""
    header = reader.table.header or []
    if not reader.is_whole(position):
        return False
    name = header[position].strip()
    if re.search(r"[a-z](ID|Id|No)$", name) or (_GLUED_ID.search(name) and not _WORD_IN_ID.search(name)):
        return True
    if position == 0 and _STAND_IN.fullmatch(header[0]):
        return len(header) > 2 and not any(re.search(r"\d$", name) for name in header[1:])
    # The levels of an index come first and have no names. Later blanks stand below a group's name.
    first_named = next((p for p, name in enumerate(header) if name.strip()), 0)
    return position < first_named and all(map(str.strip, header[first_named:]))


def _numbers_entities(reader: NumberReader, position: int, name: str) -> bool:
    """Distinct whole numbers in a first column called customer, or counting up in a later one."""
    cells, header = reader.sample(position), reader.table.header or []
    is_from_r = position == 0 and header[0] in ("X", "...1") and len(header) > 2
    if not (_ENTITY.fullmatch(name) or is_from_r) or len(cells) < 3 or not reader.is_whole(position):
        return False
    if position == 0 and not is_from_r:
        return len(set(cells)) == len(cells) or name in ("subject", "participant", "respondent", "patient")
    is_axis = any(position in (pair.east, pair.north) for pair in reader.pairs)
    return (
        not is_axis and cells[:3] in (["0", "1", "2"], ["1", "2", "3"]) and _goes_up_by_one(reader, position)
    )


def _goes_up_by_one(reader: NumberReader, position: int) -> bool:
    numbers = plain_floats(as_text(reader.table.data[position]))
    return numbers is not None and bool((np.diff(numbers.to_numpy()) == 1).all())


def _is_numeric_date(name: str, cells: list[str]) -> bool:
    """Dates as 20240131, as a spreadsheet's days since 1900, or as Unix seconds."""
    if _DATE_NAME.search(name) or all(map(_COMPACT_DATE.fullmatch, cells)):
        return True
    days_or_seconds = r"([34]\d{4}|1\d{9}(\d{3})?)([.,]\d+)?"
    return bool(_PERHAPS_DATE.search(name)) and all(re.fullmatch(days_or_seconds, cell) for cell in cells)


def _is_identifier(name: str | None, cells: list[str]) -> bool:
    numbers = [cell for cell in cells if is_number(cell)]
    if name is not None and re.search(r"(^| )(id|ip|ip address)$", name):
        return True
    if not numbers or not all(map(_WHOLE.fullmatch, numbers)):
        return False
    if name is not None:
        distinct = len(set(cells)) == len(cells)
        if _IDENTIFIER.search(name) or (distinct and _PERHAPS_IDENTIFIER.search(name)):
            return True
    padded = sum(re.match(r"0\d", cell) is not None for cell in numbers)
    lengths = set(map(len, numbers))
    too_long_to_measure = all(cell.lstrip("+").isdecimal() for cell in numbers) and min(lengths) >= 13
    return padded > 1 or (padded == 1 and len(lengths) == 1 and min(lengths) > 2) or too_long_to_measure


def _is_telephone(reader: NumberReader, position: int, name: str) -> bool:
    """A blank makes a data frame save them as floats. Beside coordinates, it and their length tell them."""
    cells = reader.sample(position)
    if not all(_LONG_WHOLE.fullmatch(cell) and float(cell) % 1 == 0 for cell in filter(is_number, cells)):
        return False
    digits = [len(f"{float(cell):.0f}") for cell in cells if _LONG_WHOLE.fullmatch(cell)]
    if not digits or _TELEPHONE.search(name):
        return bool(digits)
    if not reader.pairs or any(position in pair[1:] for pair in reader.pairs):
        return False
    is_even = min(digits) >= 9 and max(digits) - min(digits) <= 1
    return is_even and any(map(is_missing, as_text(reader.table.data[position]).to_pylist()))


def _counts_rows(reader: NumberReader, name: str | None) -> bool:
    """Whether the first column goes up by one from row to row, beside columns that can be the features."""
    data = reader.table.data
    if data.num_rows < 10 or not all(map(str.isdecimal, reader.sample(0))):
        return False
    if name is not None and re.fullmatch(r"[a-z]\d*|lat\w*|lon\w*", name):
        return False
    others = sum(reader.holds_numbers(position) for position in range(1, data.num_columns))
    return others >= 2 and _goes_up_by_one(reader, 0)
