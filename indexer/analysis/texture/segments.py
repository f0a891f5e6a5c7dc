"""Finds where a repeat lies along a line of the matrix, for both the kernel and Hough methods."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import ndimage

from indexer.analysis.linking import Pair
from indexer.features.frames import odd
from indexer.features.series import Array
from indexer.structure import Span

SHORTEST_SECONDS = 3.0
LONGEST_GAP_SECONDS = 2.0
STRONG_DEVIATIONS = 6.0
WEAK_SHARE = 0.7
STRONGEST_NEEDED = 0.6
WEAKEST_ACCEPTED = 0.05


def strong_level(smoothed: Iterable[Array]) -> float:
    """The smoothed agreement that chance seldom reaches in this track."""
    # Chance is symmetric about zero, and no repeat adds to the negative side.
    squares, count = 0.0, 0
    for row in smoothed:  # all at once would take as much memory again
        negative = row[row < 0]
        squares, count = squares + float(negative @ negative), count + len(negative)
    deviation = np.sqrt(squares / max(count, 1))
    return float(np.clip(STRONG_DEVIATIONS * deviation, WEAKEST_ACCEPTED, STRONGEST_NEEDED))


def occurrences_along(agreement: Array, strong: float, rate: float) -> Iterator[tuple[int, int]]:
    """The index ranges in which `agreement` reaches `strong` and stays above a share of it.

    Short gaps are bridged. `rate` is the number of values a second.
    """
    gap = odd(round(LONGEST_GAP_SECONDS * rate))
    runs, _ = ndimage.label(ndimage.grey_closing(agreement >= WEAK_SHARE * strong, size=gap))
    for (run,) in ndimage.find_objects(runs):
        if run.stop - run.start >= SHORTEST_SECONDS * rate and agreement[run].max() >= strong:
            yield run.start, run.stop


def as_pair(rows: tuple[float, float], columns: tuple[float, float], rate: float) -> Pair:
    return Span(rows[0] / rate, rows[1] / rate), Span(columns[0] / rate, columns[1] / rate)
