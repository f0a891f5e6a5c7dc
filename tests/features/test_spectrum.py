import numpy as np

from indexer.features.spectrum import Banded


def test_the_product_is_that_of_the_whole_matrix():
    rng = np.random.default_rng(0)
    matrix, other = np.triu(np.tril(rng.random((10, 16)), 2), -1), rng.random((16, 3))
    np.testing.assert_allclose(Banded(matrix, strips=3) @ other, matrix @ other)
