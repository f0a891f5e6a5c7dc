"""Approximate repeats as straight lines of any slope near 45 degrees (section 2.5)."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from indexer.analysis.linking import Pair
from indexer.analysis.texture.segments import (
    SHORTEST_SECONDS,
    as_pair,
    occurrences_along,
    strong_level,
)
from indexer.features.series import Array

ERROR_RATE = 0.1
WINDOW_SECONDS = 8.0
SMOOTHING_SECONDS = 5.0


def largest_deviation(error_rate: float) -> float:
    """Equation 9: radians from 45 degrees for a repeat with this share of insertions."""
    return math.atan(error_rate / (2 + error_rate))


def find_by_hough(matrix: Array, rate: float, *, error_rate: float = ERROR_RATE) -> list[Pair]:
    """Vote for lines window by window, then verify each along its whole length."""
    size, window = len(matrix), max(round(WINDOW_SECONDS * rate), 2)
    steps = math.ceil(error_rate * window / 2)
    angles = np.linspace(-1, 1, 2 * steps + 1) * largest_deviation(error_rate) if steps else [0.0]
    slopes = np.tan(np.pi / 4 + np.array(angles))
    tops = range(0, max(size - window // 2, 1), window // 2)
    votes = [_accumulate(matrix[top : top + window], slopes) for top in tops]
    strong = strong_level(votes)
    covered = np.zeros(matrix.shape, bool)
    pairs = []
    for _, row, column, slope in sorted(
        (-accumulator[slope, column], (top + min(top + window, size)) // 2, column, slope)
        for top, accumulator in zip(tops, votes, strict=True)
        for slope, column in _peaks(accumulator, strong)
    ):
        if column - row >= SHORTEST_SECONDS * rate and not covered[row, column]:
            for rows, columns in _verify(matrix, (row, column), slopes[slope], strong, rate):
                covered[rows, columns] = True
                ends = (rows[0], rows[-1] + 1), (columns[0], columns[-1] + 1)
                pairs.append(as_pair(*ends, rate))
    return pairs


def _accumulate(strip: Array, slopes: Array) -> Array:
    """Mean agreement along each line, by slope and by its column at the strip's middle row."""
    height, width = strip.shape
    shifts = np.round(slopes[:, None] * (np.arange(height) - height // 2)).astype(int)
    margin = np.abs(shifts).max()
    padded = np.pad(strip, ((0, 0), (margin, margin)))
    shifted = np.lib.stride_tricks.sliding_window_view(padded, width, axis=1)
    votes: Array = shifted[np.arange(height), shifts + margin].mean(axis=1)
    return votes


def _peaks(accumulator: Array, strong: float) -> list[list[int]]:
    highest = ndimage.maximum_filter(accumulator, size=(2 * len(accumulator), 5), mode="nearest")
    peaks: list[list[int]] = np.argwhere((accumulator == highest) & (highest >= strong)).tolist()
    return peaks


def _verify(
    matrix: Array, point: tuple[int, int], slope: float, strong: float, rate: float
) -> Iterator[tuple[Array, Array]]:
    """The rows and columns of the finite segment, if any, on which a voted line rests."""
    rows = np.arange(len(matrix))
    columns = np.round(point[1] + slope * (rows - point[0])).astype(int)
    inside = (columns - rows >= SHORTEST_SECONDS * rate) & (columns < len(matrix))
    rows, columns = rows[inside], columns[inside]
    width = max(round(SMOOTHING_SECONDS * rate), 1)
    agreement = ndimage.uniform_filter1d(matrix[rows, columns], width)
    for first, last in occurrences_along(agreement, strong, rate):
        if rows[first] <= point[0] <= rows[last - 1]:
            yield rows[first:last], columns[first:last]
