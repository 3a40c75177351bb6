"""What a sweeper that searches, such as Optuna's, is told about a job, and what it concludes."""

import logging
import math
import shutil
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from ...instances.build import SHAPE_KEYS
from ...records.files import read_record
from ..journal import Event
from ..labels import top_key
from ..queues.late_files import wait_for_records

OBJECTIVES = ("cost", "seconds")
_RESULT = "optimization_results.yaml"

log = logging.getLogger(__name__)


def read_objective(config: DictConfig) -> list[str]:
    value = config.get("objective", "cost")
    names = list(value) if OmegaConf.is_list(value) else [value]
    if not names or any(name not in OBJECTIVES for name in names):
        raise ValueError(f"objective must be cost, seconds or [cost,seconds], got {value!r}.")
    direction = config.hydra.sweeper.get("direction", "minimize")
    directions = [getattr(d, "name", d) for d in (direction if OmegaConf.is_list(direction) else [direction])]
    if "direction" in config.hydra.sweeper and directions != (wanted := ["minimize"] * len(names)):
        raise ValueError(f"Every objective is minimised: set 'hydra.sweeper.direction=[{','.join(wanted)}]'.")
    return names


def warn_of_searched_instances(overrides: Sequence[Override]) -> None:
    for override in overrides:
        key = override.get_key_element()
        if override.is_sweep_override() and top_key(key) in ("instance", *SHAPE_KEYS, "seed"):
            log.warning(
                "This sweeper takes %s for a parameter to tune, and will favour its easiest value. "
                "Tune on one instance at a time, and use seeds=N for a mean over seeds.",
                key,
            )


def objective_value(names: Sequence[str], events: Sequence[Event]) -> float | list[float]:
    """The mean over a job's seeds. It is infinite unless each has an answer in time and within the limits."""
    usable = all(event.status == "ok" for event in events) and not wait_for_records(events)
    records = [read_record(Path(event.path)) for event in events] if usable else []
    records = [run | {"cost": run["cost_at_budget"]} if run["budget"] else run for run in records]
    feasible = bool(records) and all(run["feasible"] and run["cost"] is not None for run in records)
    values = [fmean(record[name] for record in records) if feasible else math.inf for name in names]
    return values[0] if len(values) == 1 else values


def forget_conclusion(sweep_folder: Path) -> None:
    (sweep_folder / _RESULT).unlink(missing_ok=True)


def conclusion(sweep_folder: Path, output: Path, names: Sequence[str]) -> str | None:
    """Words the sweeper's result, and copies its file out of the folder that users may delete."""
    if not (sweep_folder / _RESULT).is_file():
        return None
    if sweep_folder.resolve() != output.resolve():
        shutil.copyfile(sweep_folder / _RESULT, output / _RESULT)
    result: Any = OmegaConf.to_container(OmegaConf.load(output / _RESULT))
    lines = [_trial(names, trial["params"], trial["values"]) for trial in result.get("solutions", [])]
    if "best_value" in result:  # A single objective has one best trial, in place of solutions.
        lines.append(_trial(names, result["best_params"], [result["best_value"]]))
    return "\n".join([*dict.fromkeys(lines), f"The sweeper's result: {output / _RESULT}"])


def _trial(names: Sequence[str], parameters: dict[str, Any], values: Sequence[float]) -> str:
    if math.inf in values:
        return "No trial had an answer within the limits for every seed."
    means = " and ".join(f"{name} {value:.6g}" for name, value in zip(names, values, strict=True))
    return f"Best trial: {' '.join(f'{key}={value}' for key, value in parameters.items())} (mean {means})"
