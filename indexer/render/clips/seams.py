"""Joins and loops across which the beat carries. All samples here have shape (2, n).

Each piece comes with a margin of the audio on either side of it. A short crossfade ends on the bar
line, so that the downbeat after it is whole and no time is lost.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from indexer.audio.decode import Samples
from indexer.render.clips.splice import join

MARGIN_SECONDS = 1.5
_JOIN_SECONDS, _LOOP_SECONDS = 0.05, 0.02
_MOST_SHIFT_MS = 40  # how far apart the errors of two tracked beats may be
_LEAST_CORRELATION = 0.4
_ONSET_MS = 8


def join_on_beats(pieces: Sequence[Samples], rate: int) -> Samples:
    margin, overlap = round(MARGIN_SECONDS * rate), round(_JOIN_SECONDS * rate)
    shifts = [_shift(earlier, later, rate) for earlier, later in pairwise(pieces)]
    starts = [margin, *[margin - overlap] * len(shifts)]
    ends = [shift - margin for shift in (*shifts, -sum(shifts))]  # the whole keeps its length
    return join([p[:, a:b] for p, a, b in zip(pieces, starts, ends, strict=True)], overlap)


def close_loop(piece: Samples, rate: int) -> Samples:
    """Its last sample leads into its first."""
    margin, overlap = round(MARGIN_SECONDS * rate), round(_LOOP_SECONDS * rate)
    end = piece.shape[1] - margin + _shift(piece, piece, rate)
    loop, lead_in = piece[:, margin:end].copy(), piece[:, margin - overlap : margin]
    rising = np.linspace(0, 1, overlap, dtype=np.float32)
    if lead_in[:, 0].any():
        loop[:, -overlap:] += rising * (lead_in - loop[:, -overlap:])
    else:  # the file starts here, so the start blends with what follows the end
        loop[:, :overlap] += rising[::-1] * (piece[:, end : end + overlap] - loop[:, :overlap])
    return loop


def _shift(earlier: Samples, later: Samples, rate: int) -> int:
    """Samples by which to move the end of one piece, so that its beats fall as the next's do."""
    width, hop = 2 * round(MARGIN_SECONDS * rate), max(1, rate // 1000)
    ending, starting = _onsets(earlier[:, -width:], hop), _onsets(later[:, :width], hop)
    inner = starting[_MOST_SHIFT_MS:-_MOST_SHIFT_MS]
    products = np.correlate(ending, inner)
    best, scale = int(np.argmax(products)), np.linalg.norm(ending) * np.linalg.norm(inner)
    is_clear = 0 < best < 2 * _MOST_SHIFT_MS and products[best] > _LEAST_CORRELATION * scale
    return (best - _MOST_SHIFT_MS) * hop if is_clear else 0


def _onsets(samples: Samples, hop: int) -> Samples:
    """The rise in level at each hop, with the treble raised, where attacks are sharpest."""
    squares = np.square(np.diff(samples)).sum(axis=0)
    power = squares[: len(squares) // hop * hop].reshape(-1, hop).mean(axis=1)
    level = np.sqrt(np.convolve(power, np.hanning(2 * _ONSET_MS), "same"))
    rise: Samples = np.maximum(level[_ONSET_MS:] - level[:-_ONSET_MS], 0)
    rise -= rise.mean()
    return rise
