"""Tells text from other bytes, and turns any encoding into UTF-8."""

import codecs
import re
import struct

import pyarrow as pa

from ..columns.places import names_degrees
from ..table import Message, Option, TableError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]+")
_HEAD, _NAMES_BYTES = 2**16, 2**12
_CODE_PAGES = ("cp1251", "koi8-r", "cp866", "cp1250", "iso8859-2", "gbk", "big5", "cp932", "euc-jp", "cp949")


def preview(head: bytes) -> str:
    """A file's first bytes as text, in which at least the ASCII characters are right."""
    return head.decode(_marked_encoding(head) or "latin-1", errors="replace")


def refuse_binary(data: bytes) -> None:
    """Judge by the first bytes. A few control characters are no proof: exports pad text with NULs."""
    text = preview(data[:_HEAD])
    padding = text.count("\0")
    others = sum(map(len, _CONTROL.findall(text))) - padding
    unassigned = text.count("\ufffd")
    if others + unassigned > 0.01 * len(text) + 1 or padding > 0.3 * len(text):
        raise TableError("This is a binary file, not a table. Save it as CSV, TSV, xlsx, Parquet or .npy.")


def to_utf8(data: bytes, encoding: str | None, notes: list[Message]) -> tuple[bytes, str]:
    """The text as UTF-8 without a byte-order mark, and the encoding that writes it back as it was."""
    encoding = _marked_encoding(data) or encoding
    if encoding in (None, "utf-8-sig") and _is_utf8(data):
        return data.removeprefix(codecs.BOM_UTF8), encoding or "utf-8"
    try:
        return data.decode(encoding or "utf-8").encode(), encoding or "utf-8"
    except LookupError:
        raise TableError(f"Unknown encoding {encoding!r}. Try utf-8, cp1252, cp1251 or gbk.") from None
    except UnicodeDecodeError as error:
        if encoding is not None or _mostly_utf8(data):
            before = error.object[: error.start].decode(error.encoding, errors="replace")
            line = len(re.findall(r"\r\n?|\n", before)) + 1
            raise TableError(
                f"Row {line} has the byte 0x{error.object[error.start]:02X}, which is not valid "
                f"{encoding or 'UTF-8'}. Retype that character, or name the file's encoding with ",
                Option("encoding"),
                ".",
            ) from None
    # Digits are the same in all code pages, and both of these write every byte back as it came.
    encoding = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    # Only the names of a latitude and a longitude can change the clusters, and they also tell the code page.
    if not names_degrees(data[:_NAMES_BYTES].decode(encoding)):
        encoding = next((page for page in _CODE_PAGES if _shows_degrees(data, page)), encoding)
    note = f"The file is not UTF-8, and was read as {encoding}. If letters look wrong, use "
    notes.append((note, Option("encoding"), "."))
    return data.decode(encoding).encode(), encoding


def _shows_degrees(data: bytes, encoding: str) -> bool:
    if not names_degrees(data[:_NAMES_BYTES].decode(encoding, errors="replace")):
        return False
    return data.decode(encoding, errors="replace").encode(encoding, errors="replace") == data


def _is_utf8(data: bytes) -> bool:
    """Arrow checks the bytes where they are, whereas decoding would copy them."""
    offsets = pa.py_buffer(struct.pack("=qq", 0, len(data)))
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without its mark, UTF-16 still shows in the zero that comes with each digit.
    even, odd = (data[start:_HEAD:2].count(0) for start in (0, 1))
    if max(even, odd) > max(min(len(data), _HEAD) / 4, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _mostly_utf8(data: bytes) -> bool:
    valid = data.decode(errors="ignore")
    broken_bytes = len(data) - len(valid.encode())
    return len(valid) - len(valid.encode("ascii", errors="ignore")) >= broken_bytes
