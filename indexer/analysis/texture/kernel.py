"""Approximate repeats by convolution with a diagonal kernel (section 2.4)."""

import numpy as np
from scipy import signal

from indexer.analysis.linking import Pair
from indexer.analysis.texture.segments import (
    SHORTEST_SECONDS,
    as_pair,
    occurrences_along,
    strong_level,
)
from indexer.features.frames import odd
from indexer.features.series import Array

KERNEL_SECONDS = 6.0
WIDTH_SECONDS = 0.07
ROWS_PER_STRIP = 128


def diagonal_kernel(rate: float) -> Array:
    """A Gaussian extruded along a reinforced diagonal and tapered at both ends. It sums to 1."""
    side = odd(max(round(KERNEL_SECONDS * rate), 3))
    rows, columns = np.ogrid[:side, :side]
    across = np.exp(-0.5 * ((rows - columns) / (WIDTH_SECONDS * rate)) ** 2) + np.eye(side)
    along = np.sin(np.pi * (rows + columns + 1) / (2 * side))
    kernel: Array = (across * along / (across * along).sum()).astype(np.float32)
    return kernel


def find_by_kernel(matrix: Array, rate: float) -> list[Pair]:
    """Blur each broken diagonal into a whole one, in place, and read off the strong ones."""
    blurred = _convolve_in_place(matrix, diagonal_kernel(rate))
    strong = strong_level(blurred)
    return [
        as_pair((first, last), (first + lag, last + lag), rate)
        for lag in range(round(SHORTEST_SECONDS * rate), len(matrix))
        if blurred.diagonal(lag).max() >= strong
        for first, last in occurrences_along(blurred.diagonal(lag), strong, rate)
    ]


def _convolve_in_place(matrix: Array, kernel: Array) -> Array:
    """Convolve a strip at a time, because all at once would take five times the matrix's memory."""
    reach, above = len(kernel) // 2, matrix[:0]
    for first in range(0, len(matrix), ROWS_PER_STRIP):
        strip = np.vstack([above, matrix[first : first + ROWS_PER_STRIP + reach]])
        end = len(above) + ROWS_PER_STRIP
        blurred = signal.fftconvolve(strip, kernel, mode="same")
        matrix[first : first + ROWS_PER_STRIP] = blurred[len(above) : end]
        above = strip[max(end - reach, 0) : end]
    return matrix
