"""The formats other than delimited text. Each module here defines a ``FORMAT``, and is found unaided."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import IO

import numpy as np

from ..containers.source import Source
from ..table import ReadOptions, Table


@dataclass(frozen=True)
class Format:
    """How to tell, read and perhaps write one kind of file.

    Attributes:
        name: What messages call it.
        suffixes: The extensions that ask for it as output.
        recognises: Judges by ``source.head`` or ``source.text``. No two formats may claim one file.
        read: Any error but a ``TableError`` is reported as a damaged file.
        write: Gets the column names, and the new columns, whose names come last. None refuses the format as
            output.
        check: Refuses a table that the format cannot hold, before any time is spent on clustering.
    """

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions], Table]
    write: Callable[[IO[bytes], Table, list[str], list[np.ndarray]], None] | None = None
    check: Callable[[Table], None] = lambda table: None


@cache
def all_formats() -> list[Format]:
    return [import_module(f"{__name__}.{module.name}").FORMAT for module in pkgutil.iter_modules(__path__)]
