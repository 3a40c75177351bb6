"""Checks given labels against the instance that some overrides name, and stores them beside the runs."""

import os
import sys
from pathlib import Path

from ..instances.build import build_problem
from ..records.files import read_records, record_path, write_record
from ..records.ratios import Denominators, instance_id
from ..records.schema import GIVEN, Record, digest, new_record, plain
from ..records.solutions import checked_solution, known_fields, read_labels
from ..records.versions import timestamp
from .sweeps.driver import single_task
from .sweeps.store import settle
from .worker.fields import problem_fields, reading_notes


def check_labels(path: Path, overrides: list[str], config_dir: Path | None, output: Path | None) -> str:
    """What to tell the user. Raises InvalidAnswer if the labels are no solution."""
    if not any(override.startswith("instance=") for override in overrides):
        raise ValueError("Name the instance, as in instance=iris size_max=50.")
    task, (given, where) = single_task(overrides, config_dir), read_labels(path)
    sys.path += [os.path.abspath(folder) for folder in (config_dir, os.curdir) if folder]
    problem = build_problem(task.instance)
    for note in reading_notes(task, problem.source, []):
        print(note, file=sys.stderr)
    labels, cost, chosen = checked_solution(given, problem)
    instance = new_record(**plain({"instance": task.names["instance"], **problem_fields(problem)}))
    stored = read_records(output) if output is not None and output.is_dir() else []
    known = Denominators([instance | known_fields(problem)[0], *stored])
    lines = [
        f"{instance['instance']}: n = {instance['n']:,}, k = {problem.k}, size_min = {problem.size_min}, "
        f"size_max = {problem.size_max}.",
        f"The labels{where} meet the limits, and cost {cost:.10g}.",
    ]
    if best := known.of(instance).cost:
        remark = "" if known.verified(instance) else ", which is unverified"
        lines.append(f"That is {cost / best:.6f} times the best known cost so far, {best:.10g}{remark}.")
    if output is not None:
        solution = {"labels": labels, "chosen": chosen, "cost": cost, "known_cost": cost}
        record = instance | plain(solution) | {"config": {"instance": task.public["instance"]}}
        lines.append(f"Stored: {_store(record, output)}")
        if stored and instance_id(record) not in map(instance_id, stored):
            lines.append(f"No run in {output} has these points, this k and these limits yet.")
    return "\n".join(lines)


def _store(record: Record, output: Path) -> Path:
    record |= {"key": digest(instance_id(record), record["labels"]), "seed": 0, "swept": timestamp()}
    record |= {"method": GIVEN, "status": GIVEN, "feasible": True, "known_cost_verified": True}
    write_record(path := record_path(output, record), record)
    settle(output, [])
    return path
