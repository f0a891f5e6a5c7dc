import numpy as np
import pytest
from scipy.ndimage import median_filter, uniform_filter1d

from indexer.features.frames import (
    frame_powers,
    moving_mean,
    moving_median,
    pooled_sums,
    unit_vectors,
)


@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize("size", [1, 4, 5, 31])
def test_the_mean_is_scipys_even_where_the_window_is_longer_than_the_values(size, axis):
    values = np.random.default_rng(0).random((40, 7), np.float32)
    expected = uniform_filter1d(values, size, axis=axis)
    np.testing.assert_allclose(moving_mean(values, size, axis=axis), expected, 1e-5, strict=True)


def test_the_median_is_scipys():
    values = np.random.default_rng(0).random(20)
    np.testing.assert_array_equal(moving_median(values, 5), median_filter(values, 5))


def test_a_vector_shorter_than_the_floor_stays_short():
    vectors = np.array([[3, 4], [0.3, 0.4], [0, 0]])
    expected = [[0.6, 0.8], [0.3, 0.4], [0, 0]]
    np.testing.assert_allclose(unit_vectors(vectors, axis=1, floor=1.0), expected)


def test_the_last_pool_may_be_short():
    assert pooled_sums(np.ones((1, 5)), 2, axis=1).tolist() == [[2, 2, 1]]


def test_an_incomplete_frame_has_no_power():
    assert frame_powers(np.array([1.0, -1.0, 2.0, 0.0, 9.0]), 2).tolist() == [1, 2]
