"""A step in a curve that comes from a change of algorithm must not pass for an effect of the setting."""

import io

import pytest

from hckm_experiments.report.build import Contents, drawn
from hckm_experiments.report.render import style
from helpers.reporting import baseline, folder_of, of_every_kind, plots_of, run, tables_of

DENSE = {"km": "KMeansPP", "h": "Greedy", "partition": "dense flow", "update": "centroids", "refine": "Lloyd"}
SPARSE = DENSE | {"partition": "sparse flow"}
IN_PARTS = DENSE | {"h": "Greedy: in parts of the sites"}
KEY = " the plan changes"


def swept(setting, *plans):
    """A run for each plan, at 2, 4, 8 and so on."""
    records = []
    for step, plan in enumerate(plans, 1):
        at = {"parameters": {"km": {setting: 2**step}}} if setting == "epsilon" else {setting: 2**step}
        records.append(run(**{"n": 100, "k": 64, "seconds": 0.1 * step, "plan": plan} | at))
    return records


def marks(plot):
    """The ends in x of each marked segment. The legend and the caption speak of them if there are any."""
    with style.journal_style():
        figure = drawn(plot)
        figure.savefig(io.BytesIO(), format="pdf")
    found = [tuple(line.get_xdata()) for ax in figure.axes for line in ax.lines if line.get_gid() == KEY[1:]]
    assert (KEY in [text.get_text() for text in figure.legends[0].texts]) == bool(found)
    assert ("cross ticks" in plot.caption) == bool(found)
    return found


@pytest.mark.parametrize(
    ("setting", "name", "expected"),
    [
        ("n", "stages_by_n", [(4, 8)] * 2),  # that stage, and the total
        ("epsilon", "epsilon", [(4, 8)] * 2),  # in both panels
        ("slack", "capacity", [(1, 2)] * 2),  # on an evenly spaced axis
        ("k", "time_by_k", []),  # which shows the H subroutine alone
    ],
)
def test_only_the_segment_in_which_the_plan_changes_is_marked(tmp_path, setting, name, expected):
    assert marks(plots_of(swept(setting, DENSE, DENSE, SPARSE, SPARSE), tmp_path)[name]) == expected


def test_both_figures_against_k_mark_a_change_in_the_h_subroutine(tmp_path):
    others = [baseline("kmeanspp_lloyd", n=100, k=k) for k in (2, 4, 8)]
    plots = plots_of([*swept("k", DENSE, IN_PARTS, IN_PARTS), *others], tmp_path)
    assert marks(plots["time_by_k"]) == marks(plots["ratio_by_k"]) == [(2, 4)]
    assert plots["time_by_k"].rows["plan"].dropna().tolist() == ["Greedy", IN_PARTS["h"], IN_PARTS["h"]]


def test_a_point_without_a_plan_marks_nothing(tmp_path):
    records = [*swept("n", DENSE, None, SPARSE), run(n=16, k=64, status="violation", plan=DENSE)]
    assert marks(plots_of(records, tmp_path)["stages_by_n"]) == []


def test_the_table_says_what_ran_and_names_each_plan_of_the_seeds(tmp_path):
    records = [*swept("n", {"h": "a", "refine": "b"}, {"h": "a"}), run(n=4, k=64, seed=1, plan={"h": "c"})]
    assert tables_of(records, tmp_path)["stages_by_n"]["plan"].tolist() == ["h: a; refine: b", "h: a | h: c"]


def test_without_plans_no_table_or_figure_speaks_of_them(tmp_path):
    texts = Contents(folder_of(of_every_kind(), tmp_path)).texts(tmp_path, tmp_path)
    assert [path.name for path, text in texts if "plan" in text] == []


@pytest.mark.parametrize("names", [{}, {"km": None, "h": None, "refine": None}], ids=["named", "unnamed"])
@pytest.mark.parametrize("skipped", [(), ("km", "h")], ids=["whole", "started"])
def test_every_topic_takes_the_solutions_of_a_user_s_method(tmp_path, names, skipped):
    """One from a given start lacks two stages."""
    records = [record for record in of_every_kind() if record["h"] == "greedy"]
    for record in records:
        record |= {"method": "mine", "plan": DENSE, "audit": None, **names}
        for field in ("costs", "timings", "plan"):
            record[field] = {stage: value for stage, value in record[field].items() if stage not in skipped}
        record["vector_count"] = None if skipped else 20
    plots = plots_of(records, tmp_path)
    assert ("exact_ratios" in plots) == (not names and not skipped)
    with style.journal_style():
        for plot in plots.values():
            drawn(plot)
