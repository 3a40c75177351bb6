"""A hash of the source that a run's result depends on, so that an edit makes a sweep run it again."""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any

import hckm

from ..sources import files_hash, source_version
from .schema import digest

_OWN_PACKAGES = ("hckm", "hckm_experiments")


def code_version(config: Any) -> str:
    """Covers hckm, the module of every ``_target_`` in ``config``, and the user's modules that they import.

    Each file is read once in a process, which is as often as it is imported.
    """
    own = source_version(Path(hckm.__file__).parent, Path(__file__).parents[1])
    return digest(own, list(plugin_versions(config).values()))


def plugin_versions(config: Any) -> dict[str, str]:
    """The hash of the source behind each ``_target_`` that is not hckm's own."""
    return {target: _plugin_version(target) for target in plugin_targets(config)}


def plugin_targets(config: Any) -> list[str]:
    """Each ``_target_`` in ``config`` that is not hckm's own."""
    return sorted(target for target in set(_targets(config)) if _top(target) not in _OWN_PACKAGES)


def _targets(config: Any) -> Iterator[str]:
    if isinstance(config, dict):
        if isinstance(config.get("_target_"), str):
            yield config["_target_"]
        config = list(config.values())
    if isinstance(config, list):
        for entry in config:
            yield from _targets(entry)


@cache
def _plugin_version(target: str) -> str:
    """Follows import statements, but into no installed package other than the plug-in's own."""
    sources: dict[str, Path] = {}
    pending = [target]
    while pending:
        for module, path in _modules_along(pending.pop()):
            if module not in sources and (_top(module) == _top(target) or not _installed(path)):
                sources[module] = path
                pending += [name for name in _imports(module, path) if _top(name) not in _OWN_PACKAGES]
    return files_hash(path for _, path in sorted(sources.items()))


def _modules_along(dotted: str) -> Iterator[tuple[str, Path]]:
    """The files of a, a.b and a.b.c, as far as those are modules. Nothing is imported."""
    module, *rest = dotted.split(".")
    if module in sys.stdlib_module_names:
        return
    with suppress(ImportError, ValueError, KeyError):
        spec = find_spec(module)
        while spec is not None:
            if spec.has_location and spec.origin and Path(spec.origin).is_file():
                yield module, Path(spec.origin)
            if not rest or not spec.submodule_search_locations:
                return
            part = rest.pop(0)
            module, spec = f"{module}.{part}", PathFinder.find_spec(part, [*spec.submodule_search_locations])


def _imports(module: str, path: Path) -> Iterator[str]:
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    # A file that is broken, or compiled, still counts by its bytes.
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)


def _installed(path: Path) -> bool:
    in_site = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_site or path.is_relative_to(sysconfig.get_path("stdlib"))


def _top(dotted: str) -> str:
    return dotted.partition(".")[0]
