"""A hash of an object that has no source file. It survives a new process, and a cell that is run again."""

import dis
import inspect
import sys
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

_CODE = ("code", "consts", "names", "varnames", "freevars", "exceptiontable", "argcount", "kwonlyargcount")
_WRAPPED = {staticmethod: "__func__", classmethod: "__func__", property: "fget", cached_property: "func"}


def fingerprint(thing: Any) -> tuple[str, list[str]]:
    """Covers its code and all the values that it uses. What can be imported counts by name alone.

    Returns:
        The hash, and the modules that it imports or imports from.
    """
    hasher = _Hasher()
    return hasher.hash(thing), sorted(name for name in hasher.modules if _is_module_name(name))


class _Hasher(NumpyHasher):
    def __init__(self) -> None:
        super().__init__(hash_name="sha256")
        self.modules: set[str] = set()
        self._seen: dict[int, tuple[int, Any]] = {}

    def save(self, obj: Any) -> None:
        super().save(self._stand_in(obj))

    def _stand_in(self, obj: Any) -> Any:
        if isinstance(obj, ModuleType):
            self.modules.add(obj.__name__)
            return "module", obj.__name__
        if isinstance(obj, CodeType):  # Its file and its lines change with the cell.
            self.modules.update(_names(obj, "IMPORT_NAME"))
            return [getattr(obj, f"co_{name}") for name in _CODE]
        if isinstance(obj, set | frozenset):
            return "set", sorted(fingerprint(member)[0] for member in obj)
        if isinstance(obj, MethodType):
            return obj.__func__, obj.__self__
        if type(obj) in _WRAPPED:
            return type(obj).__name__, getattr(obj, _WRAPPED[type(obj)])
        if not isinstance(obj, type | FunctionType) and callable(obj) and hasattr(obj, "__wrapped__"):
            # What a decorator such as Numba's keeps beside the function changes with each call.
            return type(obj).__name__, getattr(obj, "targetoptions", None), obj.__wrapped__
        if not isinstance(obj, type | FunctionType):
            # Pickle would look up an object's own class by name, and a cell may since have defined it anew.
            local = not _is_importable(type(obj)) and type(obj).__module__ != "builtins"
            return (type(obj), _state(obj)) if local and self._is_new(obj) else "again" if local else obj
        if _is_importable(obj):
            self.modules.add(obj.__module__)
            return obj
        if not self._is_new(obj):
            return "again", self._seen[id(obj)][0]
        return _class_parts(obj) if isinstance(obj, type) else _function_parts(obj)

    def _is_new(self, obj: Any) -> bool:
        count = len(self._seen)
        return self._seen.setdefault(id(obj), (count, obj))[0] == count


def _is_importable(obj: Any) -> bool:
    found: Any = sys.modules.get(obj.__module__)
    for name in obj.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is obj and obj.__module__ != "__main__"


def _is_module_name(name: str) -> bool:
    return name != "__main__" and all(part.isidentifier() for part in name.split("."))


def _state(obj: Any) -> list[Any]:
    reduced = obj.__reduce_ex__(2)
    # The items of a list or a dictionary come as iterators.
    return [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]


def _function_parts(function: FunctionType) -> list[Any]:
    names = sorted(function.__globals__.keys() & set(_names(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")))
    used = [(name, function.__globals__[name]) for name in names]
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), used, closure]


def _class_parts(kind: type) -> list[Any]:
    """Without what Python keeps in a class for itself, some of which comes and goes."""
    members = {
        name: member
        for name, member in vars(kind).items()
        if (callable(member) and not name.startswith("__annotate"))
        or not (name.startswith(("__", "_abc_")) or inspect.isdatadescriptor(member))
        or isinstance(member, property)
    }
    return [kind.__name__, kind.__bases__, members]


def _names(code: CodeType, *operations: str) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, *operations)
