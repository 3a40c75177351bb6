"""Whether a difference in cost is real: estimates and tests on independent differences of log cost."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from hckm.typing import FloatArray

LEVEL = 0.05
TIE = 1e-9  # Costs that agree to this relative difference are equal.
_MOST_EXACT = 50


@dataclass(frozen=True)
class Difference:
    """A configuration against a baseline, over units that are independent: instances, or one's seeds.

    Attributes:
        cost_ratio: The geometric mean, between the ends of its Student t interval.
        p_value: Of Wilcoxon's two-sided signed-rank test, which assumes no more than that the differences are
            symmetric where there is no effect. Differences of cost are far from normal.
        leaning: The sign of the mean difference where the ranks have the same, and else 0.
    """

    units: int
    cost_ratio: float
    cost_ratio_low: float
    cost_ratio_high: float
    wins: int
    ties: int
    losses: int
    p_value: float
    leaning: int


def difference(log_ratios: FloatArray) -> Difference:
    """From log(cost / baseline's cost) of each unit. An infinite one is ranked, but enters no mean."""
    values = np.where(np.abs(log_ratios) <= TIE, 0.0, log_ratios)
    finite, untied = values[np.isfinite(values)], np.clip(values[values != 0], -1e9, 1e9)
    mean = finite.mean() if len(finite) else math.nan
    margin = math.nan
    if len(finite) > 1:
        margin = stats.t.ppf(1 - LEVEL / 2, len(finite) - 1) * finite.std(ddof=1) / math.sqrt(len(finite))
    with np.errstate(over="ignore"):
        ratio, low, high = np.exp([mean, mean - margin, mean + margin])
    wins, losses = int((values < 0).sum()), int((values > 0).sum())
    p_value, leaning = 1.0 if len(values) > 1 else math.nan, 0
    if len(values) > 1 and len(untied):
        ranks = np.sign(untied) * stats.rankdata(np.round(np.abs(untied) / TIE))
        p_value, by_rank = _signed_rank_p(ranks), np.sign(ranks.sum())
        leaning = int(by_rank) if by_rank == np.sign(untied.sum()) else 0
    return Difference(
        len(values), ratio, low, high, wins, len(values) - wins - losses, losses, p_value, leaning
    )


def _signed_rank_p(ranks: FloatArray) -> float:
    """SciPy's exact method takes no account of tied ranks, so this counts the choices of signs itself."""
    if len(ranks) > _MOST_EXACT:
        return float(stats.wilcoxon(ranks).pvalue)
    doubled = np.rint(2 * np.abs(ranks)).astype(int)  # The mean rank of a tie may be a half.
    chances = np.ones(1)
    for rank in doubled:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(1.0, 2 * float(chances[: min(doubled[ranks > 0].sum(), doubled[ranks < 0].sum()) + 1].sum()))


def holm(p_values: pd.Series) -> pd.Series:
    """Holm's correction, which holds however the tests depend on each other. NaN is no test."""
    ordered = p_values.dropna().sort_values(kind="stable")
    return (ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1).reindex(p_values.index)


def fewest_units(tests: int) -> int:
    """With fewer, one of so many tests misses the level even if every unit agrees: its p is 2 / 2^units."""
    return math.ceil(math.log2(2 * max(tests, 1) / LEVEL))


def with_verdicts(rows: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Adds ``p_corrected`` and ``verdict`` to rows of :class:`Difference`, which are one family of tests."""
    corrected = holm(rows["p_value"])
    cases = {
        "nothing to pair": rows["units"] == 0,
        "lower cost": (corrected <= LEVEL) & (rows["leaning"] < 0),
        "higher cost": (corrected <= LEVEL) & (rows["leaning"] > 0),
        f"too few {unit}": rows["units"] < fewest_units(corrected.count()),
        "all ties": rows["ties"] == rows["units"],
    }
    verdicts = np.select(list(cases.values()), list(cases), "no clear difference")
    return rows.drop(columns="leaning").assign(p_corrected=corrected, verdict=verdicts)
