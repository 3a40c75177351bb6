"""Tables, figures and one HTML page from a results folder: see docs/report.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import build_report as build_report, draw_figure as draw_figure, paired_table as paired_table

__all__ = ["build_report", "draw_figure", "paired_table"]


def __getattr__(name: str) -> Any:
    """Loaded on first use: ``hckm-report --help`` lives in this package, and need not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".api", __name__), name)
