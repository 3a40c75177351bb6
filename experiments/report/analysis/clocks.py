"""Wall time and CPU time."""

import pandas as pd

_WAITING = 1.5  # wall time over CPU time
_JITTER = 0.003  # seconds by which the scheduler can delay a run on a quiet machine
_WORTH_A_NOTE = 0.1  # of one configuration's runs


def on_cpu(runs: pd.DataFrame) -> pd.DataFrame:
    """The CPU times in the place of the wall times."""
    stages = {
        name.removeprefix("cpu_"): runs[name] for name in runs.columns if name.startswith("cpu_timings.")
    }
    floats = {name: column.astype(float) for name, column in stages.items()}
    return runs.assign(seconds=runs["cpu_seconds"].where(runs["ok"]), **floats).copy()


def waited(runs: pd.DataFrame) -> pd.Series:
    """Whether a run spent much of its time off the CPU."""
    return runs["wall_seconds"] > _WAITING * runs["cpu_seconds"] + _JITTER


def waiting_note(runs: pd.DataFrame, clock: str) -> str:
    """A budget is wall time on either clock, so that waiting raises the costs."""
    affected = waited(runs) & (runs["budget"].notna() | (clock == "wall"))
    if not (affected.groupby(runs["configuration"]).mean() > _WORTH_A_NOTE).any():
        return ""
    remedy = "" if runs["budget"][affected].notna().all() else ", or use --clock cpu"
    return (
        f"In {affected.sum()} of {len(runs)} runs the wall time is over {_WAITING:g} times the CPU time, "
        f"as on a busy machine. Run them again on a quiet one{remedy}."
    )
