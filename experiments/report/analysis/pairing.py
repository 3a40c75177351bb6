"""Configurations against a baseline, on the instances and seeds that both were run on."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ...records.frame import LATE
from .clocks import waited
from .significance import difference, with_verdicts
from .statistics import ranked

_PAIRED_BY = ["instance_id", "seed"]
_ESTIMATES = ["cost_ratio", "cost_ratio_low", "cost_ratio_high", "wins", "ties", "losses"]
_FINDINGS = [*_ESTIMATES, "p_value", "p_corrected", "verdict", "time_ratio", "note"]
_FACTS = ["problem", "cost", "seconds", "ok", "machine", "provenance.threads", "m", "k", "late", "waited"]
_FACTS += ["allowed", "overran"]
_GRACE = 1.1, 0.01  # A run overruns a time limit by more than this factor and these seconds.


class Pairing:
    """Each (configuration, baseline) of ``comparisons``, with one pair for each shared instance and seed."""

    def __init__(self, runs: pd.DataFrame, comparisons: Iterable[tuple[str, str]]) -> None:
        # A run that is there twice, as in two folders, is one piece of evidence.
        runs = runs[runs["instance_id"].notna() & ~runs["status"].isin(["skipped", "infeasible_instance"])]
        runs = runs.assign(late=runs["status"] == LATE, waited=waited(runs))
        limits = runs[["budget", "time_limit"]].astype(float)
        overran = runs["wall_seconds"] > _GRACE[0] * limits["time_limit"] + _GRACE[1]
        runs = runs.assign(
            allowed=limits["budget"].fillna(limits["time_limit"]).fillna(0),
            overran=overran & limits["budget"].isna(),
        )
        runs = runs.sort_values("ok", ascending=False, kind="stable")
        runs = runs.drop_duplicates(["configuration", *_PAIRED_BY]).set_index(_PAIRED_BY)
        own = {name: group[_FACTS] for name, group in runs.groupby("configuration")}
        none = runs[_FACTS].iloc[:0]
        self._pairs = {
            (name, baseline): _paired(own.get(name, none), own.get(baseline, none))
            for name, baseline in comparisons
        }

    def across_instances(self) -> pd.DataFrame:
        """A row for each comparison. An instance's seeds are averaged, since they say nothing of others."""
        rows, instances = [], []
        for (name, baseline), pairs in self._pairs.items():
            finished = pairs[pairs["ok"]]
            # A cost of 0 on one side gives an infinite difference, which the median keeps from cancelling.
            groups = finished["log_cost"].groupby("instance_id")
            means = groups.mean().fillna(groups.median()).fillna(0)
            names = {"configuration": name, "baseline": baseline, "pairs": len(finished)}
            instances.append(frozenset(means.index))
            rows.append(names | asdict(difference(means.to_numpy(float))) | _times_and_note(pairs))
        table = with_verdicts(pd.DataFrame(rows), "instances").rename(columns={"units": "instances"})
        table = table[["configuration", "baseline", "instances", "pairs", *_FINDINGS]]
        return ranked(table, "cost_ratio", instances)

    def by_instance(self) -> pd.DataFrame:
        """A row for each comparison on each instance, where the seeds are the evidence."""
        rows = [
            {"problem": pairs["problem"].iloc[0], "configuration": name, "baseline": baseline}
            | asdict(difference(pairs["log_cost"][pairs["ok"]].to_numpy(float)))
            | _times_and_note(pairs)
            for (name, baseline), everywhere in self._pairs.items()
            for _, pairs in everywhere.groupby("instance_id")
        ]
        if not rows:
            return pd.DataFrame()
        table = with_verdicts(pd.DataFrame(rows), "seeds").rename(columns={"units": "seeds"})
        table = table[["problem", "configuration", "baseline", "seeds", *_FINDINGS]]
        return table.sort_values(["problem", "configuration"])


def _paired(runs: pd.DataFrame, baseline: pd.DataFrame) -> pd.DataFrame:
    runs, baseline = runs.align(baseline, join="inner", axis=0)
    ok = runs["ok"] & baseline["ok"]
    apart = runs["machine"] != baseline["machine"]
    with np.errstate(divide="ignore", invalid="ignore"):
        log_cost, log_time = (np.log(runs[name]) - np.log(baseline[name]) for name in ("cost", "seconds"))
    other_threads = (runs["provenance.threads"] - baseline["provenance.threads"]).abs() > 0
    columns = {
        "problem": runs["problem"],
        "ok": ok,
        "log_cost": log_cost.mask(runs["cost"] == baseline["cost"], 0.0),
        "log_time": log_time.where(ok & ~apart & np.isfinite(log_time)),
        "sites": (runs["m"] / runs["k"]).astype(float).where(ok),
        "baseline_sites": (baseline["m"] / baseline["k"]).astype(float).where(ok),
        "note: unfinished": ~runs["ok"] & ~runs["late"],
        "note: unfinished within the budget": runs["late"],
        "note: unfinished by the baseline": ~baseline["ok"],
        "note: on different machines": ok & apart,
        "note: with different numbers of threads": ok & ~apart & other_threads,
        "note: with different budgets or time limits": ok & (runs["allowed"] != baseline["allowed"]),
        "note: past a time limit": ok & (runs["overran"] | baseline["overran"]),
        "note: with far more wall time than CPU time": ok & (runs["waited"] | baseline["waited"]),
    }
    return pd.DataFrame(columns)


def _times_and_note(pairs: pd.DataFrame) -> dict[str, Any]:
    counts = pairs.filter(like="note: ").rename(columns=lambda name: name.removeprefix("note: ")).sum()
    notes = [f"{count} of {len(pairs)} {note}" for note, count in counts.items() if count]
    sites = pairs[["sites", "baseline_sites"]].dropna()
    if not (sites := sites[sites["sites"] != sites["baseline_sites"]]).empty:
        own, other = sites.median()
        notes.append(
            f"{len(sites)} of {len(pairs)} with m / k of {own:.3g} against {other:.3g} (km.oversampling)"
        )
    return {
        "time_ratio": float(np.exp(pairs["log_time"].groupby("instance_id").mean().mean())),
        "note": "; ".join(notes),
    }
