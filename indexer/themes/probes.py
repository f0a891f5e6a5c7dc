"""The cells of the inverted file that resemble each moment of a query, in any key."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import KEYS
from indexer.themes.postings import FRAME_SHIFT, KEY_SHIFT, cell_of
from indexer.themes.quantiser import Quantiser
from indexer.themes.shingles import FRAMES, in_every_key, shingles_of_query

_NEAREST_WORDS = 128  # each in one key
_MOST_CELLS = 4096
_UNUSUAL_TEMPO = 0.25  # or the more tempi were tried, the more cells would match at random


@dataclass(frozen=True, eq=False)
class Probes:
    """A row for each moment, best first, of which those that are `is_used` count.

    Added to a posting of its cell, a move gives the key and frame of the query's middle.
    """

    cells: Array
    moves: Array
    is_used: Array


def probes_of(query: Array, tempi: Sequence[float], quantiser: Quantiser) -> Probes:
    """`query` has shape (12, n)."""
    middle, edge = query.shape[1] // 2, FRAMES - 1
    moments = np.arange(min(edge, middle), max(query.shape[1] - edge, middle) + 1)
    words = in_every_key(quantiser.words).T

    def similarities(frames_back: int, tempo: float) -> Array:
        shingles = shingles_of_query(query, moments - frames_back * tempo, tempo)
        return np.asarray(shingles @ words * float(1 - _UNUSUAL_TEMPO * abs(np.log(tempo))))

    before, after = (np.max([similarities(back, t) for t in tempi], axis=0) for back in (FRAMES, 0))
    first, second, is_peak = _best_pairs(before, after)
    (first_word, first_key), (second_word, second_key) = divmod(first, KEYS), divmod(second, KEYS)
    moves = (-first_key % KEYS << KEY_SHIFT) + (middle - moments[:, None] << FRAME_SHIFT)
    cells = cell_of(first_word, second_word, second_key - first_key)
    return Probes(cells, moves.astype(np.uint32), is_peak)


def _best_pairs(before: Array, after: Array) -> tuple[Array, Array, Array]:
    """For each row, the columns of either whose similarities add up highest, best first.

    A pair resembles several moments in a row, and is taken only where it peaks.
    """
    rows = np.arange(len(before))[:, None]
    firsts, seconds = (
        np.argpartition(-each, _NEAREST_WORDS)[:, :_NEAREST_WORDS] for each in (before, after)
    )
    before, after = (np.pad(each, ((1, 1), (0, 0))) for each in (before, after))
    earlier, sums, later = (
        (before[row, firsts][:, :, None] + after[row, seconds][:, None]).reshape(len(rows), -1)
        for row in (rows, rows + 1, rows + 2)
    )
    is_peak = (sums > earlier) & (sums >= later) & (sums > 0)
    best = np.argsort(np.where(is_peak, -sums, -sums + 4))[:, :_MOST_CELLS]
    first, second = np.divmod(best, _NEAREST_WORDS)
    return firsts[rows, first], seconds[rows, second], is_peak[rows, best]
