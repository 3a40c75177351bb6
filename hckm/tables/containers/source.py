"""The bytes of a file, a pipe or an archive's member, which are measured before they are held in memory."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property
from tempfile import SpooledTemporaryFile
from typing import IO

from ..limits import MAX_PARSED_BYTES, check_file_size
from ..table import Message, TableError
from .decoding import preview, to_utf8

HEAD_BYTES = 2**17
_CHUNK_BYTES = 2**20


class Source:
    """``rewound()`` gives a stream at the first byte. A ``size`` of None is known only after reading."""

    def __init__(self, name: str, head: bytes, rewound: Callable[[], IO[bytes]], size: int | None) -> None:
        check_file_size(size or 0)
        self.name, self.head, self.rewound, self.size = name, head, rewound, size

    @cached_property
    def text(self) -> str:
        """The head as text, good enough to tell a format by."""
        return preview(self.head)

    def first_line(self, comment: str) -> str:
        """The first line that is neither blank nor a comment."""
        lines = map(str.strip, re.split("[\r\n]", self.text))
        return next((line for line in lines if line and not line.startswith(comment)), "")

    def chunks(self) -> Iterator[bytes]:
        """All the bytes in pieces, up to the limit for a file."""
        stream, size = self.rewound(), 0
        while chunk := stream.read(_CHUNK_BYTES):
            check_file_size(size := size + len(chunk))
            yield chunk
        self.size = size

    def measure(self) -> int:
        return sum(map(len, self.chunks())) if self.size is None else self.size

    def read(self) -> bytes:
        size = self.measure()
        return self.rewound().read(size)

    def to_parse(self, kind: str, encoding: str | None, notes: list[Message]) -> str:
        """All the text, for a format that is parsed into Python objects, which take many times the room."""
        if (size := self.measure()) > MAX_PARSED_BYTES:
            raise TableError(
                f"The file has {size:,} bytes, and the limit for {kind} is {MAX_PARSED_BYTES // 2**20} MiB. "
                "Save it as CSV or Parquet."
            )
        return to_utf8(self.read(), encoding, notes)[0].decode()


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Source]:
    """``"-"`` is standard input."""
    with ExitStack() as stack:
        file = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        size = os.fstat(file.fileno()).st_size
        is_whole_file = size > 0 and file.seekable() and file.tell() == 0
        head = file.read(HEAD_BYTES)

        @cache
        def spooled() -> IO[bytes]:
            """A pipe can be read only once, and one that is too long must not fill the memory first."""
            copy, chunk = stack.enter_context(SpooledTemporaryFile(2**28)), head
            while chunk:
                check_file_size(copy.tell() + len(chunk))
                copy.write(chunk)
                chunk = file.read(_CHUNK_BYTES)
            return copy

        def rewound() -> IO[bytes]:
            stream = file if is_whole_file else spooled()
            stream.seek(0)
            return stream

        yield Source(os.fspath(path), head, rewound, size if is_whole_file else None)
