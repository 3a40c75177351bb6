"""Runs one part of a study, and gathers what it produced in the study's folder."""

import json
import shutil
import sys
from pathlib import Path
from typing import Any

from hydra.utils import instantiate

from .. import worst_case
from ..instances.build import build_problem
from ..methods.building import build_method
from ..records.code_version import code_version
from ..records.files import COMPACT_SUFFIX, read_record, write_compact
from ..records.ratios import with_final_ratios
from ..records.schema import Record, digest, plain
from ..report.analysis.runs import ILLUSTRATION, WORST_CASES
from ..running import Summary, sweep
from .plan import Part


def run_part(part: Part, output: Path) -> tuple[list[Record], list[Summary]]:
    """Run what has not finished under ``output/sweeps``, and write ``output/NAME.jsonl.gz``.

    That file holds this part's runs of today's code, whatever else earlier attempts have left behind.
    """
    work = output / "sweeps" / part.name
    summaries = [sweep(overrides, work, config_dir=part.config_dir) for overrides in part.sweeps]
    for name, arguments in part.searches.items():
        overrides = _worst_case(name, arguments, work, output / WORST_CASES)
        summaries.append(sweep(overrides, work, config_dir=output / WORST_CASES))
    if part.illustration:
        summaries.append(sweep(part.illustration, work, config_dir=part.config_dir))
        if (record := read_record(summaries[-1].records[0]))["status"] == "ok":
            (output / ILLUSTRATION).write_text(json.dumps(_illustration(record)) + "\n")
    paths = sorted({path for summary in summaries for path in summary.records})
    records = with_final_ratios([read_record(path) for path in paths])
    if records:
        write_compact(records, output / f"{part.name}{COMPACT_SUFFIX}")
    return records, summaries


def _worst_case(name: str, arguments: dict[str, Any], work: Path, destination: Path) -> list[str]:
    """Search unless the same code has done so, and return the overrides that run the instance found."""
    found = work / "searches" / digest(name, arguments, code_version(arguments))
    if not found.is_dir():
        print(f"Searching for {name}", file=sys.stderr)
        case = worst_case.search(**instantiate(arguments, _convert_="all"), progress=True)
        draft = found.with_suffix(".tmp")
        worst_case.store(case, draft, name)
        draft.replace(found)
    shutil.copytree(found, destination, dirs_exist_ok=True)
    return [*json.loads((found / f"{name}.json").read_text())["overrides"], "references.run_effort=1"]


def _illustration(record: Record) -> dict[str, Any]:
    """Repeats a run for its points and sites. No record holds them, and a report must not solve."""
    if record["d"] != 2 or None in (record["km"], record["m"]):
        raise ValueError(
            "The illustration needs a run of Algorithm 1 in the plane, such as method=paper d=2."
        )
    problem = build_problem(record["config"]["instance"])
    solution = build_method(record["config"]["method"])(problem, record["seed"], None)
    found = solution.representing_set
    arrays = {"points": problem.points, "sites": found.sites, "regions": found.regions}
    names = {name: record[name] for name in ("instance", "km", "h")}
    return plain(names | arrays | {"placement": solution.placement})
