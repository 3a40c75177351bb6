import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hckm_experiments.report.render import overlap, style


@pytest.mark.parametrize("spread", [1, 3, 8, 12])
def test_a_narrow_log_axis_has_a_few_ticks_that_lie_apart(spread):
    _, (ax,) = style.panels(1, 1, 2.0)
    (line,) = ax.plot([1, 2], [1, 1])
    for low in np.geomspace(1e-3, 1e-2, 12):
        line.set_xdata([low, low * spread])
        ax.relim()
        style.log_axis(ax, "x", most_ticks=5)
        left, right = ax.get_xlim()
        ticks = [tick for tick in ax.get_xticks() if left <= tick <= right]
        assert len(ticks) >= 2
        assert np.diff(np.log(ticks)).min() > np.log(right / left) / 4


def finished_panel(ratios):
    figure, (ax,) = style.panels(1, 1, 2.0)
    lines = [ax.plot([0.1], [ratio], "o", gid=overlap.APART)[0] for ratio in ratios]
    style.log_axis(ax, "x")
    style.ratio_axis(ax, "y", ratios)
    style.both_ends(ax, 1.5)
    ax.set_xlabel("time (s)")
    style.finish(figure, "")
    overlap.move_apart(figure)
    return figure, lines


def test_no_marker_hides_another_and_no_move_flatters():
    figure, lines = finished_panel([1.0] * 12 + [1.2])
    places = np.vstack([line.get_xydata() for line in lines])
    points = figure.axes[0].transData.transform(places) * 72 / figure.dpi
    assert pdist(points).min() >= lines[0].get_markersize()
    assert places[[0, -1]].tolist() == [[0.1, 1], [0.1, 1.2]]
    assert (places >= np.array([0.1, 1]) - 1e-12).all()


def test_axes_name_their_scales_and_the_certified_ratio_faces_its_lower_end():
    left, right = finished_panel([1.0, 1.2])[0].axes
    assert left.get_xlabel() == "time (s), log scale"
    assert left.get_ylabel() == "cost / best known,\nlog scale of distance from 1"
    assert right.transData.transform((0.1, 1.1))[1] == pytest.approx(left.transData.transform((0.1, 1.1))[1])
    assert dict(zip(right.get_yticks(), right.get_yticklabels(), strict=True))[1.1].get_text() == "1.650"
