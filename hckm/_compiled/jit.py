"""How the library compiles its loops.

Compiled code allocates nothing: callers pass the buffers in. That frees it from reference counting, which
would slow both the loops and their compilation.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import product
from types import SimpleNamespace
from typing import Any, TypeVar, cast, get_type_hints

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.typeconv import Conversion
from numba.core.types import unliteral

from .ahead import compiling
from .cache import KernelCache
from .state import compiled_types

F = TypeVar("F", bound=Callable[..., Any])
Signature = tuple[Any, ...]

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel(CPUDispatcher):
    """It is compiled for the types that its annotations name, so that can be done before its first call."""

    _cache: KernelCache
    _insert: Callable[..., None]

    @cached_property
    def declared(self) -> list[Signature]:
        hints = get_type_hints(self.py_func, include_extras=True)
        return list(product(*(compiled_types(hint) for name, hint in hints.items() if name != "return")))

    def compile(self, sig: Any) -> Any:
        if sig in self.overloads or self._cache.has(sig):
            return super().compile(sig)
        with compiling(self._cache), self._cache.claimed(sig):
            return super().compile(sig)

    def prepare(self, sig: Signature) -> None:
        """See that the cache gets it, unless another process is doing so."""
        if sig not in self.overloads and not self._cache.has(sig):
            with self._cache.claimed(sig, wait=False) as is_mine:
                if is_mine:
                    super().compile(sig)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(self._nearest(tuple(map(unliteral, args))), kws)

    def _compile_for_args(self, *args: Any) -> Any:
        given: Signature = tuple(map(self.typeof_pyval, args))
        entry = self.compile(declared := self._nearest(given))
        if given != declared:  # Numba's own search takes only exact matches.
            self._insert([kind._code for kind in given], entry, False)
        return entry

    def _nearest(self, given: Signature) -> Signature:
        """The declared signature that takes these types, such as a writable array for a read-only one."""

        def takes(own: Any, other: Any) -> bool:
            return (self.typingctx.can_convert(other, own) or Conversion.unsafe) <= Conversion.safe

        fitting = (sig for sig in self.declared if len(sig) == len(given) and all(map(takes, sig, given)))
        return next(fitting, given)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled: Any = Kernel(function, targetoptions=_OPTIONS | {"nopython": True, "nogil": True})
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


class _ForLinking(JITCodeLibrary):
    """Numba would optimise an inner function and make its machine code, and do both again in each caller."""

    optimised = False

    @property
    def codegen(self) -> Any:
        # With no machine code there is no place for an environment, which code without objects never reads.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        if self.optimised:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(Compiler):
    def __init__(
        self, typing: Any, target: Any, _: Any, args: Any, returns: Any, flags: Any, *rest: Any
    ) -> None:
        library = _ForLinking(target.codegen(), "inner")
        # Where sums may be reordered, each caller must get them in the same order.
        library.optimised = bool(flags.fastmath)
        super().__init__(typing, target, library, args, returns, flags, *rest)


def rough(function: F) -> F:
    """Like :func:`inner`, for loops over finite numbers whose sums may be taken in any order."""
    return inner(function, fastmath=True)


def inner(function: F, fastmath: bool = False) -> F:
    """Compile a function that only other compiled functions call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "fastmath": fastmath}
    compiled: Any = numba.njit(pipeline_class=_InnerCompiler, **options)(function)
    template = compiled.get_call_template
    # Numba would otherwise compile the function once more for each constant that it is called with.
    compiled.get_call_template = lambda args, keywords: template(tuple(map(unliteral, args)), keywords)
    return cast(F, compiled)
