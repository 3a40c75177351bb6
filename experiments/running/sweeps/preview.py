"""What a job will do, read from its config before anything runs."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import InterpolationResolutionError

from ..settings import Job, read_job


@dataclass(frozen=True)
class JobPreview:
    """
    Attributes:
        identity: Equal for jobs that would do the same, as a baseline does under each swept subroutine.
        runs: The folder and the slot of each run. Empty if only the running job can resolve its config.
    """

    identity: object
    runs: frozenset[tuple[Path, str]]
    seed_count: int
    threads: int | None


def preview_job(config: DictConfig, cwd: Path) -> JobPreview:
    """Raises a ValueError that names the first bad setting."""
    own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    OmegaConf.copy_cache(config, own)
    # Only the running job knows ${hydra:job.num}, or a variable of its node. If one is wrong, it will say so.
    if "${hydra:" not in str(own):
        with suppress(InterpolationResolutionError):
            job = job_of(own, dict(config.hydra.runtime.choices), cwd)
            runs = frozenset((job.output, job.task.slot(seed)) for seed in job.seeds)
            return JobPreview(repr(job), runs, len(runs), job.task.threads)
    seeds = OmegaConf.select(own, "seeds", throw_on_resolution_failure=False)
    return JobPreview(object(), frozenset(), seeds if isinstance(seeds, int) else 1, None)


def job_of(config: DictConfig, choices: dict[str, str], cwd: Path) -> Job:
    values = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    return read_job(cast(dict[str, Any], values), choices, cwd)
