"""Performance profiles, after Dolan and Moré, of cost and of time."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from ..analysis.statistics import MOST_CURVES
from . import style
from .curves import curve_looks, draw_shares


def profile_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """The steps of each profile: the ``share`` of a configuration's runs within each ``factor``.

    Every configuration must have been run on every instance. Each instance weighs the same, however many
    seeds it has. Only those count that some run finished, and there are no rows without two of each.
    """
    count = runs["configuration"].nunique()
    runs = runs[runs.groupby("problem")["ok"].transform("any")]
    instances = runs["problem"].nunique()
    if min(count, instances) < 2:
        return pd.DataFrame()
    seconds = runs.groupby(["problem", "configuration"])["seconds"]
    fastest = seconds.transform("median").groupby(runs["problem"]).transform("min")
    factors = {"cost": runs["ratio_best_known"], "time": runs["seconds"] / fastest.where(fastest > 0)}
    shared = runs[["configuration", "subroutine", "h", "method"]].assign(
        share=1 / (instances * seconds.transform("size"))
    )
    steps = pd.concat(
        # An unfinished run adds nothing to the share, but keeps its configuration in the figure.
        shared.assign(
            measure=name,
            factor=factor.clip(lower=1).fillna(1).round(6),
            share=shared["share"] * factor.notna(),
        )
        for name, factor in factors.items()
    )
    curve = ["measure", "configuration", "subroutine", "h", "method"]
    rows = steps.groupby([*curve, "factor"], dropna=False)["share"].sum().reset_index()
    rows["share"] = rows.groupby(curve[:2])["share"].cumsum()
    return rows.assign(instances=instances)


def drawn_configurations(runs: pd.DataFrame) -> list[str]:
    """As many as one figure can show: the user's own, then the other methods, then those of least cost.

    Beside a larger folder, all that is in a smaller one counts as the user's own.
    """
    sizes = runs.groupby("source")["configuration"].transform("nunique")
    ranks = runs.assign(built_in=~runs["plugin"], size=sizes, is_pair=runs["method"] == "algorithm1")
    groups = ranks.groupby("configuration")
    order = (
        groups[["built_in", "size", "is_pair"]].min().assign(cost=groups["ratio_best_known"].mean().round(9))
    )
    return list(order.sort_values(list(order.columns), kind="stable").index[:MOST_CURVES])


def curves_note(names: Sequence[str], runs: pd.DataFrame) -> str:
    count = runs["configuration"].nunique()
    return f" Of {count} configurations, {len(names)} are drawn; --only chooses others." * (
        count > len(names)
    )


def draw_profiles(rows: pd.DataFrame, names: Sequence[str]) -> Figure:
    shown = rows[rows["configuration"].isin(names)]
    looks = curve_looks(shown)
    figure, (cost, time) = style.panels(2, 2, 2.7, sharey=True)
    costs, times = (shown[shown["measure"] == measure] for measure in ("cost", "time"))
    style.ratio_axis(cost, "x", costs["factor"])
    time.update_datalim([(1, 0), (times["factor"].max(), 1)])
    style.log_axis(time, "x")
    draw_shares(cost, costs, "factor", looks)
    draw_shares(time, times, "factor", looks)
    cost.set(xlabel="cost / best known", ylabel="share of runs within the factor")
    time.set_xlabel("time / fastest")
    style.legend(figure, [style.key(name, **look) for name, look in looks.items()])
    return figure
