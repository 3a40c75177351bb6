import numpy as np
import pytest

from hckm import InfeasibleInstance, Instance


def create(demands, k, size_max, size_min=0, **more):
    return Instance.create(range(len(demands)), k, size_max, size_min, demands=demands, **more)


def test_decimals_count_as_written():
    loads = create([0.1, 0.2, 0.3], 2, 0.3, 0.3).loads
    assert loads.admit(np.array([0, 0, 1]))
    assert not loads.admit(np.array([0, 1, 1]))
    assert loads.as_demands(loads.sums(np.array([0, 0, 1]))).tolist() == [0.3, 0.3]


def test_a_limit_forgives_the_rounding_of_a_sum_and_no_more():
    for seed in range(20):
        demands = np.random.default_rng(seed).random(50)
        assert create(demands, 1, demands.sum(), demands.sum()).loads.admit(np.zeros(50, int))
        with pytest.raises(InfeasibleInstance):
            create(demands, 1, demands.sum() * (1 - 1e-11))
    with pytest.raises(InfeasibleInstance):
        create([10**14, 1], 1, 10**14)


def test_demands_imply_limits_on_the_number_of_points():
    limits = create([0, 1, 2, 3, 4], 2, [3.5, np.inf], [0, 5]).limits
    assert (limits.lower.tolist(), limits.upper.tolist()) == ([1, 2], [3, 5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 7.5], 2, 7), "a demand of 7.5 is above size_max"),
        (([2, 2, 2], 2, 3), "hold demands of 4, but the demands add up to 6. Raise size_max to at least 4 "),
        (([1, 2, 3], 2, [3, 2.5]), "by at least 1 in all"),
        (([1, 2, 3], 2, 9, 3.5), "add up to only 6"),
        (([0, 0], 2, 9, 0.5), "add up to only 0"),
        (([1, 2, 3], 2, 4, 4.5), r"size_min \(4.5\) is above size_max \(4\)\."),
        (([2, 3], 2, [9, 1]), "the limits of cluster 1"),
        (([5, 6, 6], 2, 10), "hold only 2 of the 3 points"),
    ],
)
def test_what_sums_and_counts_rule_out_is_infeasible(arguments, message):
    with pytest.raises(InfeasibleInstance, match=message):
        create(*arguments)


@pytest.mark.parametrize("name", ["demands", "sample_weight"])
@pytest.mark.parametrize(
    ("values", "message"),
    [([1, -2, 1], "-2 in row 1"), ([1, np.nan, 1], "NaN in row 1"), ([1, 1], r"\(3\)"), (list("abc"), "'a'")],
)
def test_bad_values_are_named(name, values, message):
    with pytest.raises(ValueError, match=f"{name} .*{message}"):
        Instance.create(range(3), 2, 9, **{name: values})


def test_only_demands_allow_fractional_limits():
    with pytest.raises(ValueError, match="size_max must be a whole number"):
        Instance.create(range(3), 2, 2.5, sample_weight=[1, 2, 3])
