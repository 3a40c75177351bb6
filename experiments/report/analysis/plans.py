"""What the solver ran at each point of a curve, and between which points that changes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...records.schema import STAGES


def whole_plan(runs: pd.DataFrame) -> pd.Series:
    """Each run's plan for all its stages as one text, which is missing where it has none."""
    texts = [
        "; ".join(f"{stage}: {ran}" for stage, ran in zip(STAGES, own, strict=True) if pd.notna(ran)) or None
        for own in runs[[f"plan.{stage}" for stage in STAGES]].to_numpy()
    ]
    return pd.Series(texts, runs.index, dtype=object)


def plan_columns(runs: pd.DataFrame, by: Sequence[str], **plans: pd.Series) -> dict[str, np.ndarray]:
    """Columns for the rows of ``spread(runs, by)``: the distinct ``plans`` of each row's finished runs.

    A column that would be empty is left out.
    """
    columns = {}
    for name, plan in plans.items():
        if (known := plan.astype(object).where(runs["ok"])).notna().any():
            groups = known.groupby([runs[key] for key in by], dropna=False, observed=True)
            texts = groups.agg(lambda own: " | ".join(sorted(set(own.dropna()))))
            columns[name] = texts.mask(texts == "").to_numpy()
    return columns


def changes(curve: pd.DataFrame) -> np.ndarray:
    """The positions of the rows whose ``plan`` differs from that of the row before, where both have one."""
    plan = curve.reindex(columns=["plan"])["plan"]
    before = plan.shift()
    return np.flatnonzero(plan.notna() & before.notna() & (plan != before))
