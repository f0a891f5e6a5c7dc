"""Products with filter banks and other matrices that are zero away from a diagonal band."""

import numpy as np

from indexer.features.series import Array


class Banded:
    """Held as strips of rows, each over only the columns where it is not zero."""

    def __init__(self, matrix: Array, *, strips: int) -> None:
        self._strips = []
        for strip in np.array_split(matrix, strips):
            first, last = np.flatnonzero(strip.any(axis=0))[[0, -1]]
            columns = slice(first, last + 1)
            self._strips.append((np.ascontiguousarray(strip[:, columns]), columns))

    def __matmul__(self, other: Array) -> Array:
        return np.concatenate([strip @ other[columns] for strip, columns in self._strips])
