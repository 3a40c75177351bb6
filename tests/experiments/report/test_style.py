"""Figures that can be printed: true coordinates, axes that fit, and the user's width, font and style."""

import io
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from PIL import Image

from hckm_experiments.report import draw_figure
from hckm_experiments.report.build import drawn
from hckm_experiments.report.cli import main
from hckm_experiments.report.render import layout, scales, style
from helpers.reporting import audited, baseline, folder_of, of_every_kind, plots_of, run


def marks(ax):
    lines = [line for line in ax.lines if line.get_marker() not in ("", "None")]
    return {
        tuple(point) for line in lines if line.get_transform() is ax.transData for point in line.get_xydata()
    }


def labelled_ticks(ax, which):
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    low, high = getattr(ax, f"get_{which}lim")()
    ticks = zip(getattr(ax, f"get_{which}ticks")(), getattr(ax, f"get_{which}ticklabels")(), strict=True)
    return {tick: label.get_window_extent(renderer) for tick, label in ticks if low <= tick <= high}


@pytest.mark.parametrize("which", "xy")
@pytest.mark.parametrize("spread", [1, 1.02, 1.3, 3, 12, 1e9])
@pytest.mark.parametrize(("kind", "low"), [("log", 3.7e-3), ("log", 41), ("ratio", 1), ("ratio", 1.17)])
def test_an_axis_fits_its_data_and_has_ticks_that_lie_apart(which, spread, kind, low):
    with style.journal_style():
        _, (ax, *_) = layout.panels(3, 3, 2.0)
        ax.plot(*[ends := [low, low * spread]] * 2)
        (scales.log_axis if kind == "log" else scales.ratio_axis)(ax, which, ends)
        boxes = list(labelled_ticks(ax, which).values())
    assert len(boxes) >= 2
    assert not any(first.overlaps(second) for first, second in pairwise(boxes))
    scale = getattr(ax, f"{which}axis").get_transform()
    view, data = (
        np.ptp(scale.transform(np.array(each, float))) for each in (getattr(ax, f"get_{which}lim")(), ends)
    )
    assert spread < 1.3 or data > 0.8 * view


def test_markers_that_coincide_stay_where_they_are_and_are_hollow(tmp_path):
    records = [run(h=h, k=k, optimum=8.0) for h in ("greedy", "swap", "milp") for k in (2, 3)]
    plots = plots_of(records, tmp_path)
    expected = {
        "frontier": {(0.5, 1.25)},
        "ratio_by_k": {(2, 1.25), (3, 1.25)},
        "time_by_k": {(2, 0.1), (3, 0.1)},
        "anytime": {(0.5, 1.25)},
    }
    for name, points in expected.items():
        with style.journal_style():
            ax = drawn(plots[name]).axes[0]
        assert np.array(sorted(marks(ax))) == pytest.approx(np.array(sorted(points))), name
        assert {line.get_fillstyle() for line in ax.lines if line.get_marker() in ("o", "^", "D")} == {"none"}


def test_axes_name_their_scales_and_the_certified_ratio_follows_its_lower_end(tmp_path):
    folder_of([run(lower_bound=5.0), run(h="swap", cost=12.0)], tmp_path)
    left, right = draw_figure("frontier", tmp_path, ratio_range=(1, 1.5), time_range=(0.1, 1)).axes
    assert left.get_xlabel() == "time (s), log scale"
    assert left.get_ylabel() == "cost / best known,\nlog scale of distance from 1"
    assert (left.get_xlim(), left.get_ylim(), right.get_ylim()) == ((0.1, 1), (1, 1.5), (1, 1.5))
    assert dict(zip(right.get_yticks(), right.get_yticklabels(), strict=True))[1.1].get_text() == "2.2000"


@pytest.mark.parametrize("name", ["frontier", "frontier_by_instance"])
def test_the_frontier_names_a_refinement_that_all_its_pairs_share(tmp_path, name):
    figure = draw_figure(name, folder_of([run(refine="auto"), baseline("kmeanspp_lloyd")], tmp_path))
    assert "auto" in " ".join(
        [figure.axes[0].get_title(), *(text.get_text() for text in figure.legends[0].texts)]
    )


def test_a_weak_lower_bound_is_not_drawn_as_a_counterexample(tmp_path):
    records = [
        run(name, lower_bound=bound, audit=audited(factor))
        for name, bound, factor in (("a", 0.1, 0.1), ("b", 8.0, 1))
    ]
    section = draw_figure("framework", folder_of(records, tmp_path)).axes[0]
    (certified,) = (patch.get_data().values for patch in section.patches if "certified" in patch.get_label())
    assert list(certified[~np.isnan(certified)]) == [1.25]


def test_the_options_and_a_style_file_shape_the_files(tmp_path):
    (sheet := tmp_path / "mine.mplstyle").write_text(
        "font.size: 11\nsavefig.dpi: 50\naxes.facecolor: eeddcc\naxes.prop_cycle: cycler(color=['123456'])\n"
    )
    folder = folder_of([run()], tmp_path)
    main([str(folder), "--style", str(sheet), "--width", "3.5"])
    image = Image.open(folder / "figures" / "frontier.png").convert("RGB")
    assert image.width == 175
    assert (0xEE, 0xDD, 0xCC) in {colour for _, colour in image.getcolors()}
    ax = draw_figure("frontier", folder, style=sheet, font="DejaVu Serif").axes[0]
    assert (ax.xaxis.label.get_fontsize(), ax.xaxis.label.get_fontname()) == (11, "DejaVu Serif")
    assert {to_hex(line.get_color()) for line in ax.lines if line.get_marker() == "o"} == {"#123456"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--width 0", "width must be from"),
        ("--font Absent", "no font 'Absent'"),
        ("--style absent.mplstyle", "no style file"),
        ("--ratio-range 2 1", "lower first"),
    ],
)
def test_a_wrong_look_is_refused(tmp_path, capsys, flags, cause):
    with pytest.raises(SystemExit, match="2"):
        main([str(folder_of([run()], tmp_path)), *flags.split()])
    assert cause in capsys.readouterr().err


@pytest.fixture(scope="module")
def plots(tmp_path_factory):
    return plots_of(of_every_kind(), tmp_path_factory.mktemp("every_kind"))


@pytest.mark.filterwarnings("error:constrained_layout")
def test_every_figure_fits_one_column_of_a_journal(plots):
    look = style.Look(width=3.3, font_size=8)
    for name, plot in plots.items():
        with style.journal_style(look):
            figure = drawn(plot, look)
            box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer())
        assert -0.02 < box.x0 < box.x1 < 3.32, name


def test_no_marker_lies_outside_its_panel(plots):
    for name, plot in plots.items():
        with style.journal_style():
            for ax in drawn(plot).axes:
                assert all(ax.viewLim.contains(*point) for point in marks(ax) if np.isfinite(point).all()), (
                    name
                )


def test_every_figure_draws_on_a_callers_axes(plots):
    for name, plot in plots.items():
        ax = Figure().subplots()
        with layout.drawing_on([ax]):
            plot.draw(plot.rows)
        assert ax.has_data(), name
        assert ax.get_legend(), name
        assert ax.get_xlabel(), name
        ax.figure.savefig(io.BytesIO(), format="raw", dpi=20)


def test_each_panel_takes_one_of_the_callers_axes(tmp_path):
    folder = folder_of(
        [run(refine=refine, h=h) for refine in ("none", "auto") for h in ("greedy", "swap")], tmp_path
    )
    figure = Figure()
    one, *two = figure.subplots(1, 3)
    assert draw_figure("frontier", folder, ax=one) is draw_figure("frontier", folder, ax=two) is figure
    assert " refinement auto" in [text.get_text() for text in one.get_legend().texts]
    assert [ax.get_title() for ax in two] == ["refinement: none", "refinement: auto"]
    with pytest.warns(UserWarning, match="paired has 2 panels"):
        draw_figure("paired", folder, ax=Figure().subplots())
    with pytest.raises(ValueError, match=r"no figure 'fronteir'. They give: .*frontier"):
        draw_figure("fronteir", folder)
