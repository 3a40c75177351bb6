"""One Hydra job's config, checked and in plain types."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

from omegaconf import DictConfig, OmegaConf

from hckm.checks import real_number, whole_number

from ..instances.build import with_shape
from ..records.privacy import public_config
from ..records.schema import SUBROUTINES, digest

T = TypeVar("T")

_positive = partial(real_number, minimum=0, strict=True)
_effort = partial(real_number, minimum=0)
_count = partial(whole_number, minimum=1)


@dataclass(frozen=True)
class Task:
    """The part of a job's config that can change its results. conf/config.yaml describes each key."""

    names: dict[str, str]
    instance: dict[str, Any]
    method: dict[str, Any]
    time_limit: float | None
    threads: int | None
    references: dict[str, float | None]
    budget: float | None = None

    @cached_property
    def public(self) -> dict[str, Any]:
        """As it is recorded. Data counts by its content, so the folder that holds it is left out."""
        instance = {name: value for name, value in self.instance.items() if name != "folder"}
        if isinstance(instance.get("path"), str):
            instance["path"] = Path(instance["path"]).name
        # Without a budget the config is that of a record of version 1, with which a study compares its runs.
        settings = {name: value for name, value in asdict(self).items() if (name, value) != ("budget", None)}
        return public_config({**settings, "instance": instance})

    def key(self, seed: int, data: str | None, code: str | None) -> str:
        # What the record leaves out still tells runs apart: a plug-in's paths, and those of unread data.
        return digest(self.public, self.method, seed, data or self.instance, code)

    def slot(self, seed: int) -> str:
        """Names what was asked for, which stays the same when the data or the code is mended."""
        instance = {name: value for name, value in self.instance.items() if name != "folder"}
        return digest(self.public, self.method, instance, seed)


@dataclass(frozen=True)
class Job:
    """A task, its seeds, and how to run them."""

    task: Task
    seeds: range
    output: Path
    timeout: float | None
    memory_limit_mb: float | None
    keep_labels: bool
    force: bool
    fail_fast: bool


def read_job(composed: DictConfig, choices: Mapping[str, str], cwd: Path) -> Job:
    """Raises a ValueError that names the first bad setting."""
    config: Any = OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    for group in ("instance", "method", *SUBROUTINES):
        if not isinstance(config.get(group), dict) or "_target_" not in config[group]:
            raise ValueError(
                f"The {group} option {choices.get(group)!r} needs a line `_target_: module.Name`."
            )
        if str(config[group]["_target_"]).startswith("__main__."):
            raise ValueError(
                f"Runs are made in another process, which cannot import {config[group]['_target_']}. Move it "
                f"to a module, or pass it to sweep() as options={{'{group}': {{'mine': ...}}}}."
            )
    # A baseline takes no subroutines, so it is one task whichever of them the sweep goes through.
    groups = ["instance", "method", *(group for group in SUBROUTINES if group in config["method"])]
    task = Task(
        names={group: choices[group] for group in groups},
        instance=with_shape(config["instance"], config),
        method=config["method"],
        time_limit=_optional(_positive, config["time_limit"], "time_limit"),
        threads=_optional(_count, config["threads"], "threads"),
        references={
            name: _optional(_effort, config["references"][name], f"references.{name}")
            for name in ("effort", "run_effort", "gap")
            # Without a gap the config is that of earlier records.
            if name != "gap" or config["references"].get(name) is not None
        },
        budget=_optional(_positive, config.get("budget"), "budget"),
    )
    job = Job(task=task, **read_options(config, cwd))
    if "gap" in task.references and task.references["effort"] is None:
        raise ValueError(
            "references.gap needs an effort to reach it with. Set one, such as references.effort=60."
        )
    if task.budget and job.timeout and task.budget >= job.timeout:
        raise ValueError(
            f"budget ({task.budget:g}) must be below timeout ({job.timeout:g}), at which a run is killed. "
            "Raise timeout, or set timeout=null."
        )
    return job


def read_options(config: Mapping[str, Any], cwd: Path) -> dict[str, Any]:
    """The fields of a job other than its task."""
    if config["output"] in (None, ""):
        raise ValueError("output must name a folder, such as output=out.")
    first = whole_number(config["seed"], "seed", 0)
    return {
        "seeds": range(first, first + _count(config["seeds"], "seeds, the number of seeds in a job,")),
        "output": cwd / str(config["output"]),
        **{name: _optional(_positive, config[name], name) for name in ("timeout", "memory_limit_mb")},
        **{name: _switch(config[name], name) for name in ("keep_labels", "force", "fail_fast")},
    }


def _optional(check: Callable[[Any, str], T], value: Any, name: str) -> T | None:
    return None if value is None else check(value, name)


def _switch(value: Any, name: str) -> bool:
    if value not in (True, False):
        raise ValueError(f"{name} must be true or false, got {value!r}.")
    return bool(value)
