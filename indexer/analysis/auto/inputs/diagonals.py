"""Means along the diagonals of a self-similarity matrix, from running totals."""

import numpy as np

from indexer.features.series import Array

LONGEST_RUN = 48  # frames


class Diagonals:
    """A square similarity matrix that gives the mean of any diagonal run in constant time."""

    def __init__(self, matrix: Array) -> None:
        self.size = size = len(matrix)
        # Beyond the track nothing is similar, so runs may hang over either end.
        self._totals = np.zeros((size + 2 * LONGEST_RUN + 1,) * 2, np.float32)
        inside = slice(LONGEST_RUN + 1, LONGEST_RUN + 1 + size)
        self._totals[inside, inside] = matrix
        rows = self._totals[LONGEST_RUN + 1 :]
        for row, above in zip(rows[1:, 1:], rows[:-1, :-1], strict=True):
            np.add(row, above, out=row)

    def means(self, first: int, last: int) -> Array:
        """For each cell, the mean from `first` to `last` steps along its diagonal."""
        start, stop = (slice(LONGEST_RUN + x, LONGEST_RUN + x + self.size) for x in (first, last))
        means: Array = self._totals[stop, stop] - self._totals[start, start]
        means *= np.float32(1 / (last - first))
        return means

    def run(self, rows: Array, columns: Array, length: Array | int) -> Array:
        """The means of the runs that start at (rows, columns); a negative length looks back."""
        width, totals = len(self._totals), self._totals.ravel()
        start = (rows + LONGEST_RUN) * width + columns + LONGEST_RUN
        return np.asarray(
            (totals[start + length * (width + 1)] - totals[start]) / np.float32(length)
        )

    def best_run(self, rows: Array, columns: Array, length: Array | int) -> Array:
        """The best of `run` and the runs that start a column to either side of it."""
        width, totals = len(self._totals), self._totals.ravel()
        start = (rows + LONGEST_RUN) * width + (columns + (LONGEST_RUN - 1))
        stop = start + length * (width + 1)
        left, middle, right = (totals[i:].take(stop) - totals[i:].take(start) for i in range(3))
        steps = np.float32(length)
        return np.asarray(np.maximum(np.maximum(left / steps, middle / steps), right / steps))
