"""Costs against published ones, which are rounded."""

import numpy as np
import pandas as pd

MEDIANS = "medians_"
VERDICTS = ("lower", "equal", "higher")


def against_published(rows: pd.DataFrame, cost: str) -> pd.Series:
    """A verdict for each row, after rounding alike: to two decimals for a p-median, else to three figures."""
    forms = np.where(rows["instance"].str.startswith(MEDIANS), ".2f", ".3g")
    rounded = [float(format(value, form)) for value, form in zip(rows[cost], forms, strict=True)]
    return np.sign(rounded - rows["published_cost"]).map(dict(enumerate(VERDICTS, -1)))
