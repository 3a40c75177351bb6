"""The tutorials and the guide to timing, followed as they are written."""

import re
from pathlib import Path

import pandas as pd
import pytest

from hckm_experiments.records import load_runs
from helpers.manual import follow


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_researcher_gets_the_figure_and_the_ranking_that_the_tutorial_describes(monkeypatch):
    text = follow(
        "tutorial-research.md",
        monkeypatch,
        "seeds=1",
        "references.effort=null",
        shorter=("photo,cities,", ""),
    )
    assert f"{load_runs('first').cost.item():.4f}" in text
    assert [name for name in re.findall(r"`(out/[\w/.]+)`", text) if not Path(name).exists()] == []
    ratios = pd.read_csv("out/tables/paired.csv").sort_values("cost_ratio")
    assert [label.split(" / ")[1] for label in ratios.configuration] == ["swap", "random_moves"]
    assert (ratios.cost_ratio < 1).all()


@pytest.mark.usefixtures("counted_effort")
def test_a_planner_gets_the_report_the_map_and_a_certificate(monkeypatch, capsys):
    text = follow("tutorial-planning.md", monkeypatch, shorter=("--time-limit 10", "--time-limit 1"))
    printed = capsys.readouterr().err
    vans, _, depots = re.findall(r"^```text\n(.*?)^```", text, re.M | re.S)
    assert [line for line in (vans + depots).splitlines() if line not in printed] == []
    assert "Certificate: at most" in printed
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    loads = {
        name: pd.read_excel(f"{name}.xlsx").groupby("cluster").kg.sum() for name in ("vans", "fleet", "even")
    }
    assert (loads["vans"] <= 1200).all()
    assert (loads["fleet"] <= [2400, 1200, 800, 800]).all()
    assert loads["even"].between(900, 1100).all()
    plan, minutes = pd.read_excel("plan.xlsx"), pd.read_csv("minutes.csv", index_col="order")
    assert plan.distance.tolist() == [minutes.loc[row] for row in zip(plan.order, plan.facility, strict=True)]
    room = pd.read_csv("depots.csv", index_col="depot").kg
    assert (plan.groupby("facility").kg.sum() - room).max() <= 0


def test_the_guide_to_timing(monkeypatch):
    follow("timing.md", monkeypatch)
    assert set(load_runs("out")["provenance.threads"]) == {1}
    assert set(load_runs("equal").budget) == {0.1}
