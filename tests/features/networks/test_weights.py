import numpy as np
import pytest

from indexer.features.networks.weights import WeightsError, load_weights
from training.weights import save_weights


@pytest.fixture
def saved(tmp_path):
    save_weights(tmp_path / "w.npz", {"net": {"a.weight": np.eye(2)}}, {"a": ("loud", "high")})
    return tmp_path / "w.npz"


def test_weights_come_back_by_network(saved):
    assert load_weights(saved, {"a": ("loud", "high")})["net"]["a.weight"].tolist() == [
        [1, 0],
        [0, 1],
    ]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": ("high", "loud")}, "their order"),
        ({"a": ("loud", "low")}, "high, low"),
        ({"b": "x"}, "x"),
    ],
)
def test_weights_fitted_on_other_columns_are_refused(saved, columns, cause):
    with pytest.raises(WeightsError, match=f"columns: {cause}$"):
        load_weights(saved, columns)
