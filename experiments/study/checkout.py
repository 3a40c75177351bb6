"""The committed results: where they are, and how the full study replaces them."""

import shutil
from pathlib import Path

from ..records.files import COMPACT_SUFFIX, read_records, refuse_to_replace_newer
from ..records.schema import Record
from ..report.analysis.runs import ILLUSTRATION, WORST_CASES
from ..report.build import write_report
from .plan import Part
from .quoting import requote

RESULTS, FIGURES, FINDINGS = "results", "paper_figures", "docs/findings.md"
_SOURCE = Path(__file__).resolve().parents[2]


def enclosing_checkout() -> Path | None:
    """The checkout that the working directory is in."""
    return next(filter(_is_checkout, [Path.cwd(), *Path.cwd().parents]), None)


def committed_records() -> list[Record]:
    """Those of the enclosing checkout, else of the one that hckm is installed from. A wheel holds none."""
    root = enclosing_checkout() or _SOURCE
    return read_records(root / RESULTS) if _is_checkout(root) and (root / RESULTS).is_dir() else []


def publish(parts: list[Part], output: Path, checkout: Path) -> str:
    """Replace the checkout's records with those in ``output``, and rebuild its tables and figures."""
    results = checkout / RESULTS
    results.mkdir(exist_ok=True)
    for path in results.glob(f"*{COMPACT_SUFFIX}"):
        refuse_to_replace_newer(path)
    names = [*(f"{part.name}{COMPACT_SUFFIX}" for part in parts), ILLUSTRATION]
    written = {shutil.copyfile(output / name, results / name) for name in names if (output / name).exists()}
    for retired in set(results.glob(f"*{COMPACT_SUFFIX}")) - written:
        retired.unlink()
    shutil.rmtree(results / WORST_CASES, ignore_errors=True)
    for name in (name for part in parts for name in part.searches):
        for path in (output / WORST_CASES).rglob(f"{name}.*"):
            copy = results / path.relative_to(output)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    report = write_report(results, checkout / FIGURES)
    if (checkout / FINDINGS).is_file():
        requote(checkout / FINDINGS, results / "tables")
    return report


def _is_checkout(folder: Path) -> bool:
    return (folder / "conf" / "study" / "full.yaml").is_file() and (folder / "hckm" / "pipeline.py").is_file()
