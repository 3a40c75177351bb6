"""``python -m hckm_experiments.study.known_labels DIR ...``: store better labels of published instances."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..atomic import write_atomically
from ..instances import solutions
from ..instances.build import build_problem
from ..instances.dataset import Problem
from ..methods.building import build_method
from ..records import read_records
from ..records.ratios import instance_id
from ..records.schema import Record
from ..records.solutions import checked_solution
from ..references.denominators import references_for

_BETTER = 1 - 1e-9


def improve_labels(sweep: Path, folder: Path = solutions.FOLDER) -> list[str]:
    """Store each solution of a sweep that beats the one in ``folder``, and name the files written."""
    instances: dict[Any, list[Record]] = {}
    for record in read_records(sweep):
        if record["status"] in ("ok", "given") and record["feasible"]:
            instances.setdefault(instance_id(record), []).append(record)
    written = []
    for records in instances.values():
        config, k = records[0]["config"]["instance"], records[0]["k"]
        if (name := solutions.labels_name(config, k)) is None or (problem := build_problem(config)).altered:
            continue
        stored = solutions.stored_labels(config, k, folder)
        cost = float("inf") if stored is None else checked_solution(stored, problem).cost
        for labels in _candidates(records, problem, sweep, cost * _BETTER):
            if (found := checked_solution(labels, problem)).cost < cost * _BETTER:
                write_atomically(
                    folder / name, f"{' '.join(map(str, found.labels))}\n".encode(), durable=True
                )
                cost = found.cost
                written.append(name)
    return sorted(set(written))


def _candidates(records: list[Record], problem: Problem, sweep: Path, below: float) -> Iterator[Any]:
    """The cheapest run, made again if it kept no labels, and the strong solution, from the sweep's cache."""
    if (best := min(records, key=lambda record: record["cost"]))["cost"] < below:
        if best["labels"] is not None:
            yield best["labels"]
        else:
            method = build_method(best["config"]["method"])
            answer = method(problem, best["seed"], best["config"]["time_limit"])
            yield getattr(answer, "labels", answer)
    strong = min(records, key=lambda record: record["strong_cost"] or below)
    if (strong["strong_cost"] or below) < below:
        asked = strong["config"]["references"]
        found = references_for(
            problem.to_instance(), sweep / "references", asked["effort"], factors=False, gap=asked.get("gap")
        )
        yield found.capacitated.solution


def main() -> None:
    parser = argparse.ArgumentParser(description="Store better solutions of the published instances.")
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="the `output` of a sweep")
    try:
        names = [name for folder in parser.parse_args().folders for name in improve_labels(folder)]
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print("\n".join([f"Solutions stored in {solutions.FOLDER}: {len(names)}", *names]))


if __name__ == "__main__":
    main()
