import pickle

import pytest

from hckm import InfeasibleInstance, Instance


def test_an_infeasible_instance_carries_its_numbers_to_any_front_end():
    with pytest.raises(InfeasibleInstance) as caught:
        Instance.create(range(150), 3, 40)
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error).endswith("there are 150 points. Raise size_max to 50 or n_clusters to 4.")
    assert error.facts.items() >= {"n": 150, "k": 3, "room": 120}.items()
    assert error.worded(points="rows", n_clusters="-k").endswith("150 rows. Raise size_max to 50 or -k to 4.")
    assert InfeasibleInstance("{plain}").worded(points="rows") == "{plain}"
