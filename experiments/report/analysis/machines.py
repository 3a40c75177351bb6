"""The machines that runs were timed on. A record names no host, so equal hardware counts as one machine."""

from string import ascii_uppercase

import pandas as pd

from .labels import text

_HARDWARE = ["provenance.cpu", "provenance.cores", "provenance.system"]


def machine_letters(runs: pd.DataFrame, order: pd.Series) -> pd.Series:
    """A, B, … for each run's machine, in the ``order`` of its first run. Empty where none is recorded."""
    described = _described(runs)
    distinct = order.groupby(described).min().drop("", errors="ignore").sort_values(kind="stable").index
    letters = {name: ascii_uppercase[rank % 26] * (1 + rank // 26) for rank, name in enumerate(distinct)}
    return described.map(letters | {"": ""})


def machines_note(runs: pd.DataFrame) -> str:
    """A warning for whatever shows times of these runs. It is empty if they come from one machine."""
    machines = _described(runs).groupby(runs["machine"]).first().drop("", errors="ignore")
    if len(machines) < 2:
        return ""
    listed = "; ".join(f"{letter} is {described}" for letter, described in machines.items())
    return f"Times from different machines are not comparable: {listed}."


def _described(runs: pd.DataFrame) -> pd.Series:
    hardware = runs.reindex(columns=_HARDWARE).itertuples(index=False)
    names = [
        ""
        if pd.isna(cpu)
        else f"{cpu}" + f", {text(cores)} cores" * pd.notna(cores) + f", {system}" * pd.notna(system)
        for cpu, cores, system in hardware
    ]
    return pd.Series(names, runs.index, dtype=str)
