"""Runs of Algorithm 1 as the analysis sees them: up to the centre update, whatever refinement followed."""

import math

import pandas as pd

from hckm import Factor, Guarantee

from .labels import labelled


def unrefined(runs: pd.DataFrame) -> pd.DataFrame:
    """The three ratios become those before refinement, and runs that differ only in that count once.

    Adds ``recentred``, ``partition_ratio`` to the best known cost, and ``worst_case``: whether the instance
    was made to be one.
    """
    runs = runs[runs["km"].notna() & (runs["costs.h"].notna() | ~runs["ok"])]
    runs = labelled(runs.assign(refine=""), [name for name in runs.columns if name.startswith("refine.")])
    runs = runs.sort_values("ok", ascending=False, kind="stable")
    runs = runs.drop_duplicates(["problem", "configuration", "seed"]).sort_index()
    cost = runs["costs.update"]
    lower_end = cost / _positive(runs["best_known"])
    return runs.assign(
        ratio=cost / _positive(runs["reference"]),
        ratio_best_known=lower_end,
        ratio_certified=(cost / _positive(runs["best_bound"])).fillna(math.inf).where(lower_end.notna()),
        partition_ratio=runs["costs.partition"] / _positive(runs["best_known"]),
        recentred=runs.get("method.recenter", pd.Series(True, runs.index)).map(bool),
        worst_case=runs["instance"].str.startswith("worst_"),
    )


def of_the_paper(runs: pd.DataFrame) -> pd.DataFrame:
    """Those with squared distances to free centres, to which the bounds 9 and 69 apply."""
    return runs[(runs["power"] == 2) & (runs["facilities"] == "free")]


def bounds(runs: pd.DataFrame) -> pd.DataFrame:
    """Both guarantees at the upper ends of each run's measured factors."""
    factors = runs[["audit.lambda1_high", "audit.lambda2_high"]].to_numpy(float)
    found = [
        Guarantee(_factor(first), _factor(second), flag, power)
        for (first, second), flag, power in zip(factors, runs["recentred"], runs["power"], strict=True)
    ]
    columns = {
        "sharper_bound": [each.sharper for each in found],
        "paper_bound": [each.paper for each in found],
    }
    return pd.DataFrame(columns, runs.index, dtype=float).replace(math.inf, math.nan)


def _factor(value: float) -> Factor:
    return Factor(value) if math.isfinite(value) else Factor.none()


def _positive(values: pd.Series) -> pd.Series:
    return values.where(values > 0)
