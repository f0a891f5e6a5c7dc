"""Long repeats traced straight from the similarity matrix, wherever the sections were cut."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.layers import sigmoid
from indexer.analysis.auto.segment_cues import Evidence
from indexer.features.series import Array

Frames = tuple[int, int]

_SHORTEST = 14  # frames
_MOST_PATHS = 10
_KEY_CHANGE_COST = 0.06
_WIDTH = np.arange(-6, 7)


def traced_repeats(evidence: Evidence) -> Iterator[tuple[float, list[Frames]]]:
    """Each repeat's mean similarity and its occurrences, the longest and closest first."""
    similarity = evidence.similarity
    match = np.maximum(similarity.same_key.around, similarity.other_key.around - _KEY_CHANGE_COST)
    usual = float(np.median(match[::3, ::3]))
    gain = match - np.float32(usual + 0.3 * (1 - usual))
    gain[np.tril_indices(len(gain), _SHORTEST - 2)] = -np.inf
    totals = _accumulate(gain)
    for _ in range(_MOST_PATHS):
        rows, columns = _trace(totals, gain)
        if not len(rows):
            return
        if rows[-1] - rows[0] >= _SHORTEST:
            yield float(match[rows, columns].mean()), _occurrences(evidence, rows, columns)


def _accumulate(gain: Array) -> Array:
    """Local alignment with steps (1, 1), (1, 2) and (2, 1), inside a margin of two cells."""
    totals = np.zeros((len(gain) + 2,) * 2, np.float32)
    for row in range(len(gain)):
        best = np.maximum(
            np.maximum(totals[row + 1, 1:-1], totals[row + 1, :-2]), totals[row, 1:-1]
        )
        # A miss costs double, so that a path stops at a change of material instead of bridging it.
        totals[row + 2, 2:] = np.maximum(0, best + np.minimum(gain[row], 2 * gain[row]))
    return totals


def _trace(totals: Array, gain: Array) -> tuple[Array, Array]:
    """Take the best path out of `totals`, with all that grew from it."""
    row, column = divmod(int(totals.argmax()), len(totals))
    cells = []
    while totals[row, column] > 0:
        cells.append((row - 2, column - 2))
        steps = ((row - 1, column - 1), (row - 1, column - 2), (row - 2, column - 1))
        row, column = max(steps, key=totals.__getitem__)
    if not cells:
        return np.empty(0, int), np.empty(0, int)
    rows, columns = np.array(cells[::-1]).T
    covered = np.arange(rows[0], rows[-1] + 1)
    centre = np.interp(covered, rows, columns).astype(int)
    gain[covered[:, None], np.clip(centre[:, None] + _WIDTH, 0, len(gain) - 1)] = -np.inf
    totals[:] = _accumulate(gain)
    return rows, columns


def _occurrences(evidence: Evidence, rows: Array, columns: Array) -> list[Frames]:
    """A path that overlaps itself is music played twice or more in a row: cut it into its turns."""
    if rows[-1] < columns[0]:
        return [(int(rows[0]), int(rows[-1]) + 1), (int(columns[0]), int(columns[-1]) + 1)]

    def turns(start: int) -> list[int]:
        cuts = [start]
        while cuts[-1] <= rows[-1] + _SHORTEST // 2:
            cuts.append(round(np.interp(cuts[-1], rows, columns)))
            if cuts[-1] >= columns[-1]:
                break
        return cuts

    boundary = np.r_[1.0, sigmoid(evidence.hearing.boundary)[1:]]
    options = [turns(start) for start in range(rows[0], columns[0])]
    cuts = max(options, key=lambda cuts: (len(cuts), boundary[cuts].sum()))
    return list(pairwise(cuts))
