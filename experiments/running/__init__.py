"""Runs sweeps: see docs/sweeps.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .console.summary import Summary as Summary
    from .sweeps.driver import sweep as sweep

# Loaded on first use: the worker process lives in this package, and does not need the driver.
_HOMES = {"Summary": "console.summary", "sweep": "sweeps.driver"}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
