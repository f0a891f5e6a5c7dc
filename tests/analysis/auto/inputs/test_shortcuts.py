"""Each quick way of computing something, against the plain way."""

import numpy as np
import pytest

from indexer.analysis.auto.frames import ahead_and_behind
from indexer.analysis.auto.inputs.diagonals import Diagonals
from indexer.analysis.auto.inputs.frame_inputs import _FAR_LAG, _Zones
from indexer.analysis.auto.inputs.key_changes import _matched_across
from indexer.analysis.auto.inputs.nearest_neighbours import SHORTEST_LAG
from indexer.features.networks.layers import Layers


def noise(*shape):
    return np.random.default_rng(shape).standard_normal(shape, np.float32)


@pytest.mark.parametrize("size", [1, SHORTEST_LAG, SHORTEST_LAG + 1, _FAR_LAG, _FAR_LAG + 1, 100])
def test_the_best_of_each_zone(size):
    matrix, lag = noise(size, size), np.arange(size) - np.arange(size)[:, None]
    zones = (lag <= -SHORTEST_LAG, lag >= SHORTEST_LAG, np.abs(lag) >= _FAR_LAG)
    plain = [matrix.max(axis=1, where=zone, initial=0) for zone in zones]
    np.testing.assert_array_equal([x for _, x in _Zones(size).best("", matrix)], plain)


@pytest.mark.parametrize("length", [8, -8])
def test_the_best_of_three_runs(length):
    diagonals, places = Diagonals(noise(30, 30)), np.arange(31)
    plain = [diagonals.run(places[:, None], places + x, length) for x in (-1, 0, 1)]
    quick = diagonals.best_run(places[:, None], places, length)
    np.testing.assert_array_equal(quick, np.max(plain, axis=0))


def test_means_ahead_and_behind():
    values = noise(20, 3)
    ((ahead, behind),) = ahead_and_behind(values, [4])
    for frame in range(1, 20):
        assert ahead[frame] == pytest.approx(values[frame : frame + 4].mean(axis=0), abs=1e-6)
        assert behind[frame] == pytest.approx(values[:frame][-4:].mean(axis=0), abs=1e-6)


def test_matches_across_each_step():
    similarity = np.abs(noise(9, 12, 9))
    across = (similarity[step:, :, :step] for step in range(1, 9))
    plain = [x.max(axis=2).sum(axis=0) + x.max(axis=0).sum(axis=1) for x in across]
    np.testing.assert_allclose(_matched_across(similarity).T, plain, rtol=1e-5)


def test_standardising_within_the_weights():
    inputs, weight, bias, mean, deviation = (
        noise(7, 5),
        noise(5, 3),
        noise(3),
        noise(5),
        1 + noise(5) ** 2,
    )
    net = Layers({"a.weight": weight, "a.bias": bias, "a.mean": mean, "a.deviation": deviation})
    plain = (inputs - mean) / deviation @ weight + bias
    np.testing.assert_allclose(net.linear("a", net.standardise("a", inputs), 3), plain, atol=1e-5)
