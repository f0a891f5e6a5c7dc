"""The forward and reverse search for paths of low distance over length (section 4.1)."""

import math

import numpy as np

from indexer.analysis.linking import Pair, without_contained
from indexer.features.series import Array
from indexer.structure import Span

STRAIGHT_STEP = math.sqrt(2) / 2
HIGHEST_THRESHOLD = 2.5
THRESHOLD_PERCENTILE = 7
LOWEST_THRESHOLD = 0.3
WARP_COST = 0.5
X_DROP_SECONDS = 3.0
SHORTEST_SECONDS = 3.0
LARGEST_STRETCH = 1.3

# What the search keeps for a cell: the path's summed distance, its starting cell, and the
# largest score (threshold * length - distance) that it has had.
DISTANCE, START_ROW, START_COLUMN, BEST_SCORE = range(4)


def find_pairs(distances: Array, *, rate: float) -> list[Pair]:
    """Pairs of similar intervals, in seconds, from a matrix of `rate` frames a second."""
    size, shortest = len(distances), math.ceil(SHORTEST_SECONDS * rate)
    apart = np.triu(np.ones((size, size), bool), k=shortest)
    if not apart.any():
        return []
    usual = np.percentile(distances[apart], THRESHOLD_PERCENTILE)
    threshold = float(np.clip(usual, LOWEST_THRESHOLD, HIGHEST_THRESHOLD))
    distances = np.where(apart, distances, np.inf)
    x_drop = X_DROP_SECONDS * rate * threshold
    forward = path_starts(distances, threshold, x_drop)
    reverse = path_starts(distances[::-1, ::-1], threshold, x_drop)[::-1, ::-1]
    # A chance cell just before a repeat also leads to its end, so read the start back from there.
    ends = size**2 - 1 - np.unique(reverse.flat[np.unique(forward[forward >= 0])])
    starts = forward.flat[ends]
    first, last = np.array(np.divmod(starts, size)), np.array(np.divmod(ends, size)) + 1
    shorter, longer = np.sort(last - first, axis=0)
    plausible = (shorter >= shortest) & (longer <= LARGEST_STRETCH * shorter)
    seconds = np.vstack([first, last])[:, plausible].T / rate
    return without_contained(
        (Span(start, end), Span(later_start, later_end))
        for start, later_start, end, later_end in seconds.tolist()
    )


def path_length(rows: Array, columns: Array) -> Array:
    """The length of a path across so many rows and columns.

    A diagonal step counts 1, and a horizontal or vertical one counts STRAIGHT_STEP.
    """
    length: Array = np.minimum(rows, columns) + STRAIGHT_STEP * np.abs(rows - columns)
    return length


def path_starts(distances: Array, threshold: float, x_drop: float) -> Array:
    """For each cell, the flat index at which its path starts, or -1 if none reaches it.

    Cells are visited by antidiagonals. A path lives while its distance over length stays under
    `threshold` and its score is within `x_drop` of its best, as in X-drop alignment.
    """
    size = len(distances)
    starts = np.full((size, size), -1, np.int32)
    # The last two antidiagonals, indexed by row + 1 so that row -1 exists.
    previous, before = np.full((2, 4, size + 1), np.inf, np.float32)
    previous[1:] = before[1:] = 0
    for total in range(2 * size - 1):
        rows = np.arange(max(0, total - size + 1), min(total, size - 1) + 1)
        rows = rows[np.isfinite(distances[rows, total - rows])]
        columns = total - rows
        options = np.stack([before[:, rows], previous[:, rows], previous[:, rows + 1]], axis=1)
        options[DISTANCE, 1:] += WARP_COST * threshold
        cells = _advance(options, distances[rows, columns], rows, columns, threshold, x_drop)
        previous, before = before, previous
        previous[DISTANCE], previous[:, rows + 1] = np.inf, cells
        origins = cells[START_ROW].astype(int) * size + cells[START_COLUMN].astype(int)
        starts[rows, columns] = np.where(np.isfinite(cells[DISTANCE]), origins, -1)
    return starts


def _advance(
    options: Array, local: Array, rows: Array, columns: Array, threshold: float, x_drop: float
) -> Array:
    """Continue the best of three neighbours (4, 3, cells), or start a path, or leave it empty."""
    options[DISTANCE] += local
    length = path_length(rows - options[START_ROW] + 1, columns - options[START_COLUMN] + 1)
    score = threshold * length - options[DISTANCE]
    score[score < options[BEST_SCORE] - x_drop] = -np.inf
    best = score.max(axis=0)
    continued = options[:, score.argmax(axis=0), np.arange(len(rows))]
    continued[BEST_SCORE] = np.maximum(continued[BEST_SCORE], best)
    fresh = np.stack([np.where(local < threshold, local, np.inf), rows, columns, threshold - local])
    return np.where(best > 0, continued, fresh)
