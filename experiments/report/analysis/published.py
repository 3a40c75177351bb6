"""Costs against published ones, which are rounded."""

import numpy as np
import pandas as pd

MEDIANS = "medians_"
VERDICTS = ("lower", "equal", "higher")
ROUNDED = "Equal means to the published digits: three figures, or for a p-median two decimals."


def against_published(rows: pd.DataFrame, cost: str) -> pd.Series:
    """A verdict for each row. The p-medians have two decimals, of which the last may have been cut."""
    published, exact = rows["published_cost"], rows[cost] - rows["published_cost"]
    rounded = rows[cost].map(lambda value: float(f"{value:.3g}")) - published
    differences = exact.mask(exact.abs() < 0.01, 0).where(rows["instance"].str.startswith(MEDIANS), rounded)
    return differences.map(np.sign).map(dict(enumerate(VERDICTS, -1)))
