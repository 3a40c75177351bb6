"""A whole sweep: hands the jobs to Hydra, follows them, and sums up."""

import logging
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from ...records.schema import SUBROUTINES
from ..console.progress_bar import show_note, showing_progress
from ..console.summary import Summary, summarize
from ..expected_runs import JobPreview, Tally
from ..journal import Journal
from ..labels import top_key
from ..queues import cores
from ..queues.late_files import PATIENCE_SECONDS, wait_for_records
from ..settings import Task, read_job, read_options
from . import hydra_internals, tuning
from .hydra_internals import Overrides, PathLike, create_hydra, given_overrides, grid_jobs, sweep_overrides
from .hydra_task import JobFunction, StopSweep, close_worker
from .in_memory import written_options
from .launcher import AccountingLauncher, end_joblib_workers
from .overrides import checked_overrides, explaining_errors, path_override, refuse_shadowed_options
from .store import settle
from .submitting import JobsLost
from .unread_keys import refuse_unread_keys

INTERRUPTED = "it was interrupted."

log = logging.getLogger(__name__)


def sweep(
    overrides: Sequence[str],
    output: PathLike,
    *,
    config_dir: PathLike | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
) -> Summary:
    """Do what ``hckm-run -m OVERRIDES output=OUTPUT`` does, and return its summary.

    A run that fails becomes a record, and raises nothing: look at ``Summary.ok``. A bad override raises
    before any run starts.

    Args:
        overrides: As on the command line, such as ``["instance=iris,wine", "seeds=5"]``.
        output: The results folder. What has finished there is not run again.
        config_dir: A folder with options and modules of your own, as for ``--config-dir``.
        options: Functions, classes or objects to use as options, by group and name, such as those of a
            notebook. With ``{"h": {"mine": place}}``, the overrides can have ``h=mine``.
    """
    if isinstance(overrides, str):
        raise ValueError(f"overrides must be a list of strings, such as {overrides.split()}.")
    folders = [config_dir, written_options(options, Path(output)) if options else None]
    for group in (options or {}).keys() - {entry.partition("=")[0] for entry in overrides}:
        log.warning("No override chooses from options[%r]. Add one, such as '%s=NAME'.", group, group)
    summary = launch([*overrides, path_override("output", output)], folders, "config", multirun=True)
    if summary.stopped == INTERRUPTED:
        raise KeyboardInterrupt
    return summary


@explaining_errors()
def launch(
    overrides: list[str], folders: Sequence[PathLike | None], config_name: str, *, multirun: bool
) -> Summary:
    overrides = checked_overrides(overrides)
    hydra = create_hydra(*folders)
    multirun = multirun or hydra.get_mode(config_name, overrides) == RunMode.MULTIRUN
    mode = RunMode.MULTIRUN if multirun else RunMode.RUN
    overrides.append(f"hydra.mode={mode.name}")
    config = hydra_internals.compose(hydra, config_name, overrides, mode)
    _check(config)
    options = read_options(cast(Any, config), Path.cwd())
    output, tally = options["output"], Tally(show_note)

    if not multirun:
        refuse_unread_keys(config, _config_folders(config))
        tally.expect(config)
        function = _job_function(config, {}, output, 1)

        def run_job() -> None:
            tally.add(hydra.run(config_name, function, overrides).return_value.entries)

        return _supervise(run_job, function, tally, output)

    @cache
    def preview(job: Overrides) -> JobPreview:
        composed = hydra.config_loader.load_sweep_config(config, list(job))
        refuse_unread_keys(composed, _config_folders(config))
        return tally.expect(composed)

    if (grid := grid_jobs(hydra, config)) is not None:
        objective, job_count = None, len({preview(job).identity for job in grid})
    else:
        objective = tuning.read_objective(config)
        job_count = config.hydra.sweeper.get("n_jobs") or sys.maxsize
        trials = config.hydra.sweeper.get("n_trials")
        tally.still_to_plan = trials and trials * len(options["seeds"])
        tuning.warn_of_searched_instances(sweep_overrides(hydra, config))
        tuning.forget_conclusion(Path(config.hydra.sweep.dir))
    launcher = cast(dict[str, Any], OmegaConf.to_container(config.hydra.launcher))
    function = _job_function(config, launcher, output, job_count)
    wrap = partial(AccountingLauncher, function=function, preview=preview, tally=tally, objective=objective)

    def run_jobs() -> None:
        try:
            hydra_internals.multirun(hydra, config_name, config, grid, function, wrap)
            tally.still_to_plan = 0
        finally:
            if launcher["_target_"].endswith(".JoblibLauncher"):
                end_joblib_workers()

    summary = _supervise(run_jobs, function, tally, output)
    if objective is None:
        return summary
    return replace(summary, _tuning=tuning.conclusion(Path(config.hydra.sweep.dir), output, objective))


@explaining_errors()
def single_task(overrides: list[str], config_dir: PathLike | None) -> Task:
    """What ``hckm-run`` would run for these overrides."""
    config = hydra_internals.compose(
        create_hydra(config_dir), "config", checked_overrides(overrides), RunMode.RUN
    )
    _check(config)
    refuse_unread_keys(config, _config_folders(config))
    own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
    return read_job(own, dict(config.hydra.runtime.choices), Path.cwd()).task


def _config_folders(config: DictConfig) -> list[str]:
    return [source.path for source in config.hydra.runtime.config_sources if source.schema == "file"]


def _check(config: DictConfig) -> None:
    for folder in _config_folders(config):
        refuse_shadowed_options(Path(folder))
    given = given_overrides(config.hydra)
    ignored = [group for group in SUBROUTINES if group not in config.method]
    if unread := [entry.lstrip("+").partition("=")[0] for entry in given if top_key(entry) in ignored]:
        log.warning("method=%s ignores %s.", config.hydra.runtime.choices.method, ", ".join(unread))


def _job_function(config: DictConfig, launcher: dict[str, Any], output: Path, job_count: int) -> JobFunction:
    return JobFunction(
        journal=Journal.create(output),
        cwd=Path.cwd(),
        # A job that submitit starts has lost what a script added to sys.path.
        plugin_folders=tuple(map(os.path.abspath, [*_config_folders(config), os.curdir, *sys.path])),
        threads=cores.default_threads(launcher, cores.usable_cores(), job_count),
        in_process=not launcher or launcher["_target_"].endswith(".BasicLauncher"),
        minutes=config.hydra.launcher.timeout_min if "submitit_folder" in launcher else None,
    )


def _supervise(run_jobs: Callable[[], object], function: JobFunction, tally: Tally, output: Path) -> Summary:
    journal, stopped, error, late = function.journal, None, None, []
    with showing_progress(journal, tally):
        try:
            try:
                run_jobs()
            except StopSweep:
                pass
            except JobsLost as lost:
                stopped = str(lost)
            except Exception as raised:
                # No run's failure gets here: this is a job's bad config, a refusal of SLURM, or a full disk.
                stopped, error = f"{type(raised).__name__}: {raised}", raised
            finally:
                close_worker()
            tally.add(journal.read_after({}))
            late = wait_for_records(tally.events)
        except KeyboardInterrupt:
            stopped = INTERRUPTED
    events = [event for event in tally.events if event not in late]
    if stopped is None and journal.stopped() and len(events) != tally.total:
        stopped = "a run failed, and fail_fast is set."
    elif stopped is None and late:
        stopped = (
            f"{len(late)} of the records did not show within {PATIENCE_SECONDS} s, such as {late[0].path}."
        )
    elif stopped is None and tally.missing:
        stopped = f"{tally.missing} of the {tally.total} runs are unaccounted for."
    journal.remove()
    if error is not None and not events:
        raise error
    # An output that interpolates a swept key names several folders.
    folders = {event.output for event in events} or {output}
    for folder in folders:
        for doubt in settle(folder, events):
            show_note(f"Warning: {doubt}")
    return summarize(folders.pop() if len(folders) == 1 else output, events, stopped)
