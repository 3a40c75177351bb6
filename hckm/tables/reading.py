"""Opens a file and hands it to the reader for its format, which its content tells and not its name."""

import os

from .containers.archives import unpacked
from .containers.decoding import refuse_binary
from .containers.source import Source, opened
from .formats import all_formats
from .table import Message, ReadOptions, Table, TableError, damaged
from .text.delimited import read_delimited

# Where a format's mark stands, the mark, and what to do instead.
_UNSUPPORTED = [
    (0, b"\xd0\xcf\x11\xe0", "This is an old .xls file or has a password. Save it as plain xlsx or CSV."),
    (0, b"%PDF", "This is a PDF document, not a table. Save the table as CSV or xlsx."),
    (0, b"\0\0\x27\x0a\0\0\0\0", "This is a shapefile. Export its layer as GeoJSON or CSV."),
    (
        0,
        b"SQLite format 3\0",
        "This is a GeoPackage or another SQLite database. Export it as GeoJSON or CSV.",
    ),
    (0, b"ARROW1\0", "This is a Feather file. Save it as Parquet."),
    (0, b"\x28\xb5\x2f\xfd", "The file is compressed with Zstandard. Unpack it, or use gzip or zip."),
    (257, b"ustar\0", "This is a tar archive. Unpack it, or use gzip or zip around one table."),
    (257, b"ustar  \0", "This is a tar archive. Unpack it, or use gzip or zip around one table."),
]


def read_table(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Table:
    """Read a file in any format of :mod:`.formats`, or else as delimited text. ``"-"`` is standard input."""
    notes: list[Message] = []
    with opened(path) as source:
        table = _read(unpacked(source, notes), options or ReadOptions())
    table.notes[:0] = notes
    return table


def _read(source: Source, options: ReadOptions) -> Table:
    for offset, magic, message in _UNSUPPORTED:
        if source.head.startswith(magic, offset):
            raise TableError(message)
    for kind in all_formats():
        if kind.recognises(source):
            with damaged(kind.name):
                table = kind.read(source, options)
            if 0 in table.data.shape:
                raise TableError("The file has no data rows.")
            return table
    refuse_binary(source.head)
    return read_delimited(source, options)
