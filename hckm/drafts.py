"""Writes a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def drafted(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write to a draft beside ``path``, which takes its place once the block has succeeded."""
    draft = _draft_beside(path)
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # There may be no earlier file, or no permissions on this disk.
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, os.path.realpath(path))
    finally:
        draft.unlink(missing_ok=True)


def try_draft(path: str | os.PathLike[str]) -> None:
    """Raise now the ``OSError`` that the folder of ``path`` would cause later."""
    draft = _draft_beside(path)
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    draft.unlink()


def _draft_beside(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(path)).with_name(f".hckm-{secrets.token_hex(6)}.part")
