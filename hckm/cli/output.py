"""Output files that appear whole or not at all, and never in the place of the input."""

import os
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from ..drafts import drafted, try_draft
from ..tables.containers.archives import table_suffix
from ..tables.writing import check_suffix

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def suffix_of(path: str) -> str:
    return Path(path).suffix.lower()


def check_destinations(
    sources: Iterable[str | None], output: str | None, plot: str | None, certificate: str | None
) -> None:
    """Find every reason not to write, before the work begins. An ``output`` of None is standard output."""
    if output is not None:
        check_suffix(table_suffix(output))
    if plot is not None and suffix_of(plot) not in PICTURE_SUFFIXES:
        raise ValueError(f"--plot needs a name that ends in {', '.join(PICTURE_SUFFIXES)}, got {plot!r}.")
    inputs = {_identity(sys.stdin if source == "-" else source) for source in sources} - {None}
    others = [name for name in (plot, certificate) if name is not None]
    if certificate and any(
        os.path.realpath(name) == os.path.realpath(certificate) for name in (output, plot) if name
    ):
        raise ValueError(f"--certificate needs a file of its own, and {certificate} is another output too.")
    destinations = [sys.stdout if output is None else output, *others]
    for destination in destinations:
        if _identity(destination) in inputs:
            name = destination if isinstance(destination, str) else "Standard output"
            raise ValueError(f"{name} is the input file, which is never overwritten. Choose another name.")
        if isinstance(destination, str):
            _check_writable(destination)


def _identity(file: object) -> tuple[int, int] | None:
    """The same for all names and links of one regular file, and None for anything else."""
    try:
        status = os.stat(file if isinstance(file, str) else file.fileno())  # type: ignore[attr-defined]
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _check_writable(path: str) -> None:
    if os.path.isdir(path) or not os.path.basename(path):
        raise ValueError(f"Cannot write {path!r}: it names a folder. Give the name of a file.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise ValueError(f"Cannot write {path}: the file is read-only.")
    if not _is_stream(path):
        if not Path(os.path.realpath(path)).parent.exists():
            raise ValueError(f"Cannot write {path}: the folder {os.path.dirname(path)} does not exist.")
        with _named_errors(path):
            try_draft(path)


def _is_stream(path: str) -> bool:
    """A pipe or a device must be written to, and not replaced."""
    return path in ("/dev/stdout", "/dev/stderr") or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def _named_errors(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def whole_file(path: str | None) -> Iterator[BinaryIO]:
    """Write to a draft beside ``path``, which takes its place once the block has succeeded."""
    with _named_errors(path or "to standard output"):
        if path is None:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _is_stream(path):
            with open(path, "ab") as stream:
                yield stream
        else:
            with _unwinding_if_killed(), drafted(path) as draft:
                yield draft


@contextmanager
def _unwinding_if_killed() -> Iterator[None]:
    """Let ``kill`` unwind the stack, so that a draft is removed."""
    with ExitStack() as cleanup:
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
            cleanup.callback(signal.signal, signal.SIGTERM, previous)
        yield
