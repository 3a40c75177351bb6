"""How the library compiles its loops.

Compiled code allocates nothing: callers pass the buffers in. That frees it from reference counting, which
would slow both the loops and their compilation.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps
from numba.core.types import unliteral

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_RELATIVE_IMPORT = re.compile(r"^from (\.[\w.]*) import", re.MULTILINE)

_COMPILING = event.TimingListener()
event.register("numba:compile", _COMPILING)


def compile_seconds() -> float:
    """How long this process has spent compiling, which a time limit may leave out."""
    return _COMPILING.duration if _COMPILING.done else 0.0


@cache
def _sources(module: str) -> frozenset[str]:
    """Digests of a module and of all that it imports from this package, directly or not."""
    spec: Any = sys.modules[module].__spec__
    text = spec.loader.get_source(module) or ""
    imported = (_sources(resolve_name(name, spec.parent)) for name in _RELATIVE_IMPORT.findall(text))
    return frozenset([hashlib.sha256(text.encode()).hexdigest()]).union(*imported)


class _CheckedFiles(IndexDataCacheFile):
    """Cache files in which anything damaged counts as missing, so that it is compiled and written again."""

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        # Damaged machine code would crash the process. And after a failed or concurrent write, the index can
        # name the file of another signature or version.
        digest, content = super().load(key) or (None, b"")
        if digest != hashlib.sha256(content).digest():
            return None
        saved_key, data = pickle.loads(content)
        return data if saved_key == key else None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):  # Unpickling damaged bytes can raise anything.
            return dict(super()._load_index())
        return {}


class _Cache(FunctionCache):
    """A disk cache that is never the cause of a failure, and never stale.

    Numba's own watches only the file that defines a kernel, not the files that it calls into.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def _guard_against_spurious_io_errors(self) -> Any:
        """Numba loads and saves inside this."""
        return suppress(Exception)

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(sig, codegen), *sorted(_sources(self._py_func.__module__)))


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(Exception):  # With no writable folder or no source file, each process compiles for itself.
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def rough(function: F) -> F:
    """Like :func:`inner`, for loops over finite numbers whose sums may be taken in any order."""
    return inner(function, fastmath=True)


def inner(function: F, fastmath: bool = False) -> F:
    """Compile a function that only other compiled functions call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "fastmath": fastmath}
    compiled: Any = numba.njit(**options)(function)
    template = compiled.get_call_template
    # Numba would otherwise compile the function once more for each constant that it is called with.
    compiled.get_call_template = lambda args, keywords: template(tuple(map(unliteral, args)), keywords)
    return cast(F, compiled)
