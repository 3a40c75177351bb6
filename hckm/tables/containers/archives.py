"""Takes one table out of gzip, bzip2, xz or zip, and puts one in."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import PurePath, PurePosixPath
from typing import IO, Any

from ..table import Message, TableError, damaged, listed, shown
from .source import HEAD_BYTES, Source

# By extension: the name, the first bytes, and what opens a stream to read or to write.
_CODECS: dict[str, tuple[str, tuple[bytes, ...], Callable[..., Any]]] = {
    ".gz": ("gzip", (b"\x1f\x8b",), lambda file, mode: gzip.GzipFile("", mode, 6, file, mtime=0)),
    ".bz2": ("bzip2", tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)), bz2.BZ2File),
    ".xz": ("xz", (b"\xfd7zXZ\0",), lzma.LZMAFile),
}
PACKED_SUFFIXES = (*_CODECS, ".zip")
_PAPERWORK = ("readme", "license", "licence", "copying", "citation", "thumbs", "desktop")
_PAPERWORK_SUFFIXES = (".md", ".pdf", ".names", ".html", ".xml", ".prj", ".csvt", ".qmd")


class _Unpacking(io.BufferedIOBase):
    """A stream whose faults, which a decompressor raises with any type, name the archive."""

    def __init__(self, kind: str, open_stream: Callable[[], IO[bytes]]) -> None:
        self._kind = kind
        with damaged(kind):
            self._stream = open_stream()

    def read(self, size: int | None = -1) -> bytes:
        with damaged(self._kind):
            return self._stream.read(-1 if size is None else size)


def unpacked(source: Source, notes: list[Message]) -> Source:
    """What is inside ``source``, or ``source`` itself if it is not packed."""
    for _ in range(3):
        if (inner := _inside(source, notes)) is None:
            return source
        source = inner
    raise TableError("The file is an archive within an archive within an archive. Unpack it.")


def _inside(source: Source, notes: list[Message]) -> Source | None:
    for suffix, (kind, magic, codec) in _CODECS.items():
        if source.head.startswith(magic):
            name = source.name[: -len(suffix)] if source.name.lower().endswith(suffix) else source.name
            return _member(name, kind, lambda: codec(source.rewound(), "rb"), None)  # noqa: B023
    if not source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    stream = source.rewound()
    with damaged("zip or xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(source.read()) if isinstance(stream, _Unpacking) else stream)
    if any(name.startswith("xl/") for name in archive.namelist()):
        return None
    entry = _only_table(archive.infolist(), notes)
    # zipfile never gives more bytes than an entry declares, so that size can be trusted.
    return _member(entry.filename, "zip", lambda: archive.open(entry), entry.file_size)


def _member(name: str, kind: str, open_stream: Callable[[], IO[bytes]], size: int | None) -> Source:
    rewound: Callable[[], Any] = partial(_Unpacking, kind, open_stream)
    return Source(name, rewound().read(HEAD_BYTES), rewound, size)


def _only_table(entries: list[zipfile.ZipInfo], notes: list[Message]) -> zipfile.ZipInfo:
    paths = {entry: PurePosixPath(entry.filename.lower()) for entry in entries if not entry.is_dir()}
    files = [e for e, path in paths.items() if "__macosx" not in path.parts and not path.name.startswith(".")]
    tables = [
        e for e in files if paths[e].stem not in _PAPERWORK and paths[e].suffix not in _PAPERWORK_SUFFIXES
    ]
    if any(path.suffix == ".shp" for path in paths.values()):
        raise TableError("This zip archive holds a shapefile. Export its layer as GeoJSON or CSV.")
    if any(path.name == "content.xml" for path in paths.values()):
        raise TableError("This is an OpenDocument file. Save it as xlsx or CSV.")
    if len(tables) != 1:
        found = listed([shown(entry.filename) for entry in files], 6) or "no file"
        raise TableError(f"A zip archive must hold one table, but this one has {found}. Unpack it.")
    if tables[0].flag_bits & 1:
        raise TableError("The zip archive has a password. Unpack it.")
    if len(files) > 1:
        notes.append(f"Read only {shown(tables[0].filename)}, of the archive's {len(files)} files.")
    return tables[0]


def table_suffix(path: str) -> str:
    """The extension that names the format, in lower case: ``.csv`` for ``a.CSV.gz``."""
    name = PurePath(path.lower())
    return (name.with_suffix("") if name.suffix in PACKED_SUFFIXES else name).suffix


@contextmanager
def packed(file: IO[bytes], path: str) -> Iterator[IO[bytes]]:
    """A stream into ``file`` that packs what it is given, if the extension of ``path`` asks for that."""
    name = PurePath(path)
    if (suffix := name.suffix.lower()) in _CODECS:
        with _CODECS[suffix][2](file, "wb") as stream:
            # Writers of typed formats seek, which a compressed stream cannot.
            yield (draft := io.BytesIO())
            stream.write(draft.getbuffer())
    elif suffix == ".zip":
        yield (draft := io.BytesIO())
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name.stem if table_suffix(path) else f"{name.stem}.csv", draft.getvalue())
    else:
        yield file
