"""Long repeats, traced as paths in the self-similarity matrix without regard to the sections."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.frames import window_mean
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis
from indexer.features.networks.layers import sigmoid
from indexer.features.series import Array

Frames = tuple[int, int]  # a span: its first frame, and the frame after its last

_STRIDE = 2  # frames in one cell of the search
_WIDTH = np.arange(-3, 4)  # the cells either side of a path that are removed with it


def traced_repeats(frames: FrameAnalysis) -> Iterator[tuple[float, list[Frames]]]:
    """Each repeat's mean similarity and its occurrences, the longest and closest first."""
    config, similarity, size = CONFIG.paths, frames.similarity, frames.size // _STRIDE * _STRIDE
    fine = np.maximum(
        similarity.same_key.around, similarity.other_key.around - config.key_change_cost
    )
    match = np.max([fine[:size:_STRIDE, first:size:_STRIDE] for first in range(_STRIDE)], axis=0)
    usual = float(np.median(fine[::3, ::3]))
    match[np.tril_indices(len(match), config.shortest // _STRIDE - 2)] = -np.inf
    close = max(
        float(np.sort(match.max(axis=1))[-1 - len(match) // 10]),
        usual + config.least_contrast,
    )
    gain = match - np.float32(usual + config.threshold * (close - usual))
    gain = np.minimum(gain, config.mismatch_weight * gain)  # this scales only the negative gains
    for rows, columns in _best_paths(gain):
        for spans in _occurrences(frames, rows * _STRIDE, columns * _STRIDE):
            yield float(match[rows, columns].mean()), spans


def _best_paths(gain: Array) -> Iterator[tuple[Array, Array]]:
    """The rows and columns of the best local alignments. Each is erased from `gain` in turn.

    This is the Smith-Waterman algorithm, with the steps (1, 1), (1, 2) and (2, 1).
    """
    totals = np.zeros((len(gain) + 2,) * 2, np.float32)  # with a margin of two cells
    steps = (totals[1:-1, 1:-1], totals[1:-1, :-2], totals[:-2, 1:-1])
    # Slicing takes as long as the sums, so each row's views are made once.
    views = list(zip(totals[2:, 2:], *steps, gain, strict=True))
    changed, nothing = 0, np.zeros(len(gain), np.float32)
    for _ in range(CONFIG.paths.most_paths):
        for total, even, wide, tall, earned in views[changed:]:
            np.maximum(np.maximum(np.maximum(even, wide), tall) + earned, nothing, out=total)
        if not totals.any():
            return
        rows, columns = _backtrack(totals) - 2
        yield from _unbroken(rows, columns, gain[rows, columns])
        covered, changed = np.arange(rows[0], rows[-1] + 1), rows[0]
        centre = np.interp(covered, rows, columns).astype(int)
        gain[covered[:, None], np.clip(centre[:, None] + _WIDTH, 0, len(gain) - 1)] = -np.inf


def _unbroken(rows: Array, columns: Array, gains: Array) -> Iterator[tuple[Array, Array]]:
    """The parts of a path either side of any long stretch where it does not match."""
    reach = CONFIG.paths.longest_gap // _STRIDE // 2
    matches = window_mean(gains[:, None], -reach, reach)[:, 0] > 0
    edges = np.flatnonzero(np.diff(matches | (gains > 0), prepend=False, append=False))
    for first, last in edges.reshape(-1, 2):
        if rows[last - 1] - rows[first] >= CONFIG.paths.shortest // _STRIDE:
            yield rows[first:last], columns[first:last]


def _backtrack(totals: Array) -> Array:
    row, column = divmod(int(totals.argmax()), len(totals))
    cells = []
    while totals[row, column] > 0:
        cells.append((row, column))
        steps = ((row - 1, column - 1), (row - 1, column - 2), (row - 2, column - 1))
        row, column = max(steps, key=totals.__getitem__)
    return np.array(cells[::-1]).T


def _occurrences(frames: FrameAnalysis, rows: Array, columns: Array) -> list[list[Frames]]:
    """The repeats that a path implies, each as a list of spans.

    A path whose two passages overlap is music played twice or more in a row, so it is cut into
    periods. The path does not show where a period begins. One answer puts the cuts on likely
    boundaries, and a second, given if it differs, makes the last period end with the path.
    """
    if rows[-1] < columns[0]:
        return [[(int(rows[0]), int(rows[-1]) + 1), (int(columns[0]), int(columns[-1]) + 1)]]

    def periods(start: int) -> list[int]:
        edges = [start]
        while edges[-1] <= rows[-1] + CONFIG.paths.shortest // 2 and edges[-1] < columns[-1]:
            edges.append(repeated_at[edges[-1]])
        return edges

    repeated_at = np.interp(np.arange(frames.size), rows, columns).astype(int).tolist()
    boundary = np.r_[1.0, sigmoid(frames.activations.boundary)[1:]].tolist()
    options = [periods(start) for start in range(rows[0], columns[0])]
    edges = max(options, key=lambda edges: (len(edges), sum(boundary[edge] for edge in edges)))
    closing = max(options, key=lambda edges: (min(len(edges), 3), edges[-1], -edges[0]))
    is_different = abs(closing[0] - edges[0]) >= CONFIG.paths.shortest
    return [list(pairwise(each)) for each in ([edges, closing] if is_different else [edges])]
