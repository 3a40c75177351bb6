"""Compiled kernels on disk. The cache is never stale, and never the cause of a failure.

Numba's own watches only the file that defines a kernel, ignores a folder that is read-only, and has an index
that two processes can spoil for each other. Here each entry is one file, named by all that it depends on.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

from .. import __version__
from ..drafts import drafted, try_draft

_RELATIVE_IMPORT = re.compile(r"^from (\.[\w.]*\w) import", re.MULTILINE)
_PATIENCE_SECONDS = 120  # for a process that has claimed a kernel, and may have been suspended


@cache
def sources(module: str) -> frozenset[str]:
    """Digests of a module and of all that it imports from this package, directly or not."""
    spec: Any = sys.modules[module].__spec__
    if (text := spec.loader.get_source(module)) is None:
        raise ImportError(f"{module} has no source.")
    imported = (sources(resolve_name(name, spec.parent)) for name in _RELATIVE_IMPORT.findall(text))
    return frozenset([_digest(text)]).union(*imported)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._name = function, f"{function.__module__}.{function.__name__}"

    @cached_property
    def _version(self) -> str | None:
        with suppress(Exception):  # Without its source, nothing would tell a stale entry.
            return _digest(sorted(sources(self._function.__module__)))
        return None

    @cached_property
    def folders(self) -> list[Path]:
        """All are read, and the first that allows it is written."""
        own, source = f"hckm-{__version__}", Path(self._function.__code__.co_filename)
        chosen: Any = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        first = [Path(chosen, own)] if chosen else [source.with_name("__pycache__")] * source.is_file()
        return [*first, Path(AppDirs("numba", False).user_cache_dir, own)] if self._version else []

    @cached_property
    def writable(self) -> Path | None:
        for folder in self.folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                try_draft(folder / "entry")
                return folder
        return None

    def _file(self, sig: Any) -> str:
        """Code for another processor has another name, so it is never taken."""
        machine = cpu_target.target_context.codegen().magic_tuple()
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        return f"{self._name}.{self._version}.{_digest([*map(str, sig)], machine, tools)}.nbc"

    def has(self, sig: Any) -> bool:
        return any(os.path.isfile(folder / self._file(sig)) for folder in self.folders)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file(sig)
        for folder in self.folders:
            with suppress(Exception):  # Unpickling damaged bytes can raise anything.
                digest, content = pickle.loads((folder / name).read_bytes())
                if digest == hashlib.sha256(name.encode() + content).digest():  # Damaged code would crash.
                    return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        if (folder := self.writable) is None or compiled.library.has_dynamic_globals:
            return
        name, content = self._file(sig), dumps(compiled._reduce())
        with suppress(OSError):
            with drafted(folder / name) as file:
                pickle.dump((hashlib.sha256(name.encode() + content).digest(), content), file)
            for entry in folder.glob(f"{self._name}.*.nbc"):
                if f".{self._version}." not in entry.name:
                    entry.unlink()

    @contextmanager
    def claimed(self, sig: Any, wait: bool = True) -> Iterator[bool]:
        """Keeps processes from compiling the same kernel. False if another has it, and ``wait`` is false."""
        from filelock import FileLock, Timeout

        with ExitStack() as stack:
            is_mine = True
            if self.writable is not None:
                lock = self.writable / f"{self._file(sig)}.lock"
                try:
                    stack.enter_context(FileLock(lock).acquire(_PATIENCE_SECONDS * wait, 0.02))
                    stack.callback(_remove, lock)
                except Timeout:
                    is_mine = wait
                except (OSError, NotImplementedError):
                    pass  # This file system has no locks.
            yield is_mine


def _remove(lock: Path) -> None:
    with suppress(OSError):  # At worst a third process then compiles the same.
        lock.unlink()
