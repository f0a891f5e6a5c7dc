import numpy as np
import pytest
from scipy.ndimage import median_filter, uniform_filter1d

from indexer.features.smoothing import moving_mean, moving_median


@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize("size", [1, 4, 5, 31])
def test_the_mean_is_scipys_even_where_the_window_is_longer_than_the_values(size, axis):
    values = np.random.default_rng(0).random((40, 7), np.float32)
    expected = uniform_filter1d(values, size, axis=axis)
    np.testing.assert_allclose(moving_mean(values, size, axis=axis), expected, 1e-5, strict=True)


def test_the_median_is_scipys():
    values = np.random.default_rng(0).random(20)
    np.testing.assert_array_equal(moving_median(values, 5), median_filter(values, 5))
