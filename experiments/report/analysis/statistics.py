"""Summaries over seeds and instances. A run without an answer counts in ``runs``, and in no average."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

KIND_NAMES = {
    "optimum": "optimum",
    "near_optimum": "optimum within 0.01%",
    "lower_bound": "lower bound",
    "best_known": "best known",
}
INTERVAL = {name: name for name in ("ratio_best_known", "ratio_certified")}
"""The lower and the upper end of the true ratio, as values for :func:`spread`."""
MOST_CURVES = 8
COUNTS, ENDS = ("runs", "ok", "unfinished"), ("median", "min", "max")


def spread(runs: pd.DataFrame, by: Sequence[str], **values: str) -> pd.DataFrame:
    """For each group: ``runs``, ``ok``, ``unfinished``, and NAME_median, _min and _max of each value.

    Args:
        values: The column to summarise under each name.
    """
    measured = {name: runs[column].astype(float).where(runs["ok"]) for name, column in values.items()}
    counted = runs[[*dict.fromkeys([*by, "ok", "status"])]]
    groups = counted.assign(**{f"_{name}": value for name, value in measured.items()}).groupby(
        list(by), dropna=False, observed=True
    )
    return groups.agg(
        runs=("ok", "size"),
        ok=("ok", "sum"),
        unfinished=("status", _unfinished),
        **{f"{name}_{end}": (f"_{name}", end) for name in values for end in ENDS},
    ).reset_index()


def across_instances(runs: pd.DataFrame, by: Sequence[str], **values: str) -> pd.DataFrame:
    """Like :func:`spread`, with the geometric mean over instances of each instance's median, min and max.

    ``instances`` counts those on which some run of the group finished.
    """
    each = spread(runs, [*by, "problem"], **values)
    means = {f"{name}_{end}": (f"{name}_{end}", geometric_mean) for name in values for end in ENDS}
    instances = each.groupby(list(by), dropna=False, observed=True).agg(
        instances=("ok", np.count_nonzero), **means
    )
    return spread(runs, by).merge(instances.reset_index(), on=list(by))


def geometric_mean(values: pd.Series) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.exp(np.log(values.astype(float)).mean()))


def solvable(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on instances that have a ratio. A method that ignores the capacity solves another problem."""
    runs = runs[~runs["ignores_capacity"]]
    return runs[runs["problem"].isin(runs["problem"][runs["ratio_best_known"].notna()])]


def median_factor(rows: pd.DataFrame) -> pd.Series:
    """For rows of :func:`spread`, the upper end of the median ratio over its lower end."""
    return rows["ratio_certified_median"] / rows["ratio_best_known_median"]


def certified_factor(runs: pd.DataFrame) -> pd.Series:
    """For each instance, the upper end of a ratio over its lower end, which all its runs share."""
    return (runs["ratio_certified"] / runs["ratio_best_known"]).groupby(runs["problem"]).median()


def shared_by_all(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """The runs on the instances that every value of ``by`` was run on."""
    return runs[runs.groupby("problem")[by].transform("nunique") == runs[by].nunique()]


def common_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of some configurations on instances that they were all run on.

    These are all the configurations if they share an instance. Otherwise it is the set that fills a figure
    best, on instances that are in every folder if there are any.
    """
    if not (shared := shared_by_all(runs, "configuration")).empty:
        return shared
    runs = runs if (shared := shared_by_all(runs, "source")).empty else shared
    ran = runs.groupby("configuration")["problem"].agg(frozenset)
    covering = {problems: [name for name, own in ran.items() if own >= problems] for problems in ran}
    best = max(covering, key=lambda own: len(own) * min(len(covering[own]), MOST_CURVES))
    return runs[runs["problem"].isin(best) & runs["configuration"].isin(covering[best])]


def ranked(rows: pd.DataFrame, by: str, instances: Sequence[frozenset[str]]) -> pd.DataFrame:
    """One ranking for each set of ``instances``, the largest first. ``instance_set`` numbers several."""
    sets = sorted(set(instances), key=lambda own: (-len(own), sorted(own)))
    rows = rows.assign(instance_set=[sets.index(own) + 1 for own in instances])
    rows = rows.sort_values(["instance_set", by], kind="stable", key=lambda values: values.round(9))
    return rows if sum(map(bool, sets)) > 1 else rows.drop(columns="instance_set")


def on_frontier(seconds: pd.Series, ratio: pd.Series) -> pd.Series:
    """Whether no other row is at least as fast and as good, and better in one of the two."""
    points = pd.DataFrame({"seconds": seconds, "ratio": ratio.round(9)}).dropna()
    ordered = points.sort_values(["seconds", "ratio"])["ratio"]
    return (ordered < ordered.cummin().shift(fill_value=np.inf)).reindex(seconds.index, fill_value=False)


def _unfinished(statuses: pd.Series) -> str:
    others = [status for status in statuses if status != "ok"]
    return ", ".join(f"{others.count(status)} {status}" for status in sorted(set(others)))
