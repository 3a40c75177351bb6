"""What hckm-report writes, for any sweep and any names."""

import csv
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hckm_experiments.records.files import record_path, write_record
from hckm_experiments.report import appendix
from hckm_experiments.report.build import TOPICS, Contents
from hckm_experiments.report.cli import main
from hckm_experiments.report.content import ReportTable
from hckm_experiments.report.render import formats, latex, style
from helpers.reporting import HOSTILE, baseline, folder_of, of_every_kind, run

_UNREAD = dict.fromkeys(["n", "d", "k", "size_min", "size_max", "slack", "data", "code"])
_ODD_RUNS = [
    run(cost=0.0, optimum=0.0),
    run("flat", cost=1.0, optimum=0.0),
    run("unread", status="error", **_UNREAD),
    run(k=3, status="timeout", optimum=5.0),
    run(size_max=[4, 2], lower_bound=0.0, seconds=0.0),
    baseline("k_means_constrained", status="skipped"),
    baseline("sklearn_kmeans", "balanced_a", ignores_capacity=True, published_cost=9.0),
    baseline("kmeanspp_lloyd", "balanced_a", published_cost=9.0),
    run("balanced_a", published_cost=9.0, status="crashed"),
    run("worst_unaudited"),
]


def written(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_the_command_writes_the_same_bytes_twice_and_says_where(tmp_path, capsys):
    main([str(folder_of([run(), run(h="swap", status="timeout")], tmp_path))])
    first, said = written(tmp_path), capsys.readouterr().out
    main([str(tmp_path)])
    assert written(tmp_path) == first
    assert "2 runs: " in said
    for name in ("report.html", "runs.csv", "tables/pairs.md", "figures/frontier.png"):
        assert str(tmp_path / name) in said
    assert {
        "tables/pairs.csv",
        "tables/pairs.tex",
        "figures/frontier.pdf",
        "figures/frontier.csv",
    } <= first.keys()
    assert list(pd.read_csv(tmp_path / "runs.csv")["status"]) == ["ok", "timeout"]


def test_outdated_files_go_and_a_users_own_stay(tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("capacity.png", "mine.png"):
        (tmp_path / "figures" / name).write_text("old")
    main([str(folder_of([run(status="error")], tmp_path))])
    assert [path.name for path in (tmp_path / "figures").iterdir()] == ["mine.png"]
    assert "because" in (tmp_path / "tables" / "unfinished.md").read_text(encoding="utf-8")


def test_a_damaged_record_is_named_once_and_left_out(tmp_path, capsys):
    record = run(status="error")
    write_record(record_path(tmp_path, record), record)
    (tmp_path / "runs" / "torn.json").write_text("{")
    main([str(tmp_path)])
    assert capsys.readouterr().err.count("torn.json is damaged") == 1


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "no results folder"), ("", "no records"), ("f", "a file")]
)
def test_a_wrong_folder_is_explained(tmp_path, capsys, name, cause):
    (tmp_path / "f").touch()
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path / name)])
    assert cause in capsys.readouterr().err
    assert list(written(tmp_path)) == []


@settings(max_examples=4)
@given(st.sets(st.integers(0, len(_ODD_RUNS) + 23), min_size=1, max_size=8))
def test_any_part_of_a_sweep_can_be_reported(tmp_path_factory, chosen):
    pool = [*_ODD_RUNS, *of_every_kind()]
    folder = folder_of([pool[index] for index in chosen], tmp_path_factory.mktemp("partial"))
    contents = Contents(folder)
    assert contents.tables[0].rows["runs"].sum() == len(chosen)
    assert dict(contents.texts(folder, folder))
    with style.journal_style():
        assert all(plot.draw(plot.rows).axes for plot in contents.plots)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    records = of_every_kind(HOSTILE[1], km=HOSTILE[3])
    records += [run(name, km=name, status="error", cause=name, credit=name) for name in HOSTILE]
    return Contents(folder_of(records, tmp_path_factory.mktemp("hostile")))


def test_every_output_is_declared_so_that_it_can_be_retired(hostile):
    declared = {*appendix.OUTPUTS, *(name for topic in TOPICS for name in topic.outputs)}
    assert {item.name for item in [*hostile.tables, *hostile.plots]} <= declared


def test_figures_draw_any_name_and_label_their_axes(hostile):
    assert len(hostile.plots) == 19
    for plot in hostile.plots:
        with style.journal_style():
            figure = plot.draw(plot.rows)
            (legend,) = figure.legends or filter(None, (ax.get_legend() for ax in figure.axes))
            box = legend.get_window_extent(FigureCanvasAgg(figure).get_renderer())
        assert figure.axes[0].get_ylabel(), plot.name
        assert any(ax.get_xlabel() for ax in figure.axes), plot.name
        assert box.width <= figure.bbox.width, plot.name


def test_no_cell_of_a_csv_is_a_formula(hostile):
    rows = list(csv.DictReader(formats.as_csv(hostile.unfinished.rows).splitlines(keepends=True)))
    assert {row["cause"] for row in rows} == {*HOSTILE[:2], "'=1+1", HOSTILE[3]}
    assert formats.as_csv(pd.DataFrame({"@a": [-1.5], "b": ["-x"]})) == "'@a,b\n-1.5,'-x\n"


def test_markdown_keeps_names_in_their_cells():
    table = ReportTable("t", "caption", pd.DataFrame({"name": ["_a|<b>*c*\nlocal_search"], "ratio": [1.0]}))
    assert formats.as_markdown(table).splitlines()[-1] == r"| \_a\|\<b\>\*c\* local_search | 1.0000 |"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_any_name(hostile, tmp_path):
    everything = "".join(map(chr, range(1, 0x180)))
    long = ReportTable("long", " ".join(everything), pd.DataFrame({"name": [*everything]}))
    tables = [*hostile.tables, long]
    for table in tables:
        (tmp_path / f"{table.name}.tex").write_text(latex.as_latex(table), encoding="ascii")
    (tmp_path / "all.tex").write_text(latex.latex_document(tables), encoding="ascii")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    assert Path(tmp_path, "all.pdf").stat().st_size
    assert b"Overfull" not in done.stdout


def test_latex_has_words_for_headings_and_one_column_for_an_interval():
    rows = {"problem": ["a"], "cost_ratio_low": [0.5], "cost_ratio_high": [2.0], "cost_median": [1.5e-7]}
    lines = latex.as_latex(ReportTable("t", "caption", pd.DataFrame(rows))).splitlines()
    assert "_" not in "".join(lines)
    assert r"a & 0.50000--2.0000 & 1.5${\cdot}10^{-7}$ \\" in lines
