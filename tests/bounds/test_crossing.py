import math

import numpy as np
import pytest

import hckm
from hckm.bounds.crossing import Rivals
from hckm.bounds.start import Start
from hckm.budget import Effort


@pytest.mark.parametrize("size_max", [None, 12])
def test_two_solutions_that_err_in_different_places_give_the_planted_one(size_max):
    rng = np.random.default_rng(0)
    places = np.column_stack(np.divmod(np.arange(24), 2)) * [100, 30]
    planted = np.arange(24).repeat(6)
    instance = hckm.Instance.create(places[planted] + rng.normal(size=(144, 2)), 24, size_max)

    def erring(first):
        """Two blobs share a centre, and a third has two."""
        labels = np.where(planted == first + 1, first, planted)
        labels[np.flatnonzero(planted == first + 2)[:3]] = first + 1
        return Start.of(instance, labels)

    rivals, least = Rivals(instance, Effort(math.inf, by_clock=False)), Start.of(instance, planted).cost
    assert rivals.crossed(erring(0)).cost > 5 * least
    rivals.crossed(erring(20))
    assert min(rivals.crossed().cost for _ in range(4)) == pytest.approx(least)


def test_no_work_is_done_once_the_effort_is_spent():
    instance = hckm.Instance.create(np.random.default_rng(0).random((100, 2)), 20, None)
    effort, starts = Effort(0, by_clock=False), [np.arange(100) % 20, np.arange(100) // 5]
    starts = [Start.of(instance, labels) for labels in starts]
    assert Rivals(instance, effort).crossed(*starts) is min(starts, key=lambda start: start.cost)
    assert effort.work == 0
