"""Boundary refinement (section 5.2). Times are frames."""

from itertools import combinations

import numpy as np

from indexer.analysis.cqt.inference import Segment
from indexer.features.series import Array

MOST_COMPARED = 12


def refine(group: list[Segment], similarity: Array, *, reach: int) -> list[Segment]:
    """Give a group's segments the one length, and the starts, at which they are most alike.

    Each boundary may move `reach` frames. `similarity` is the time-lag matrix, less its typical
    value and with zeros for the frames that do not exist.
    """
    length = int(np.median([segment.end - segment.start for segment in group]))
    anchor = min(group, key=lambda segment: abs(segment.end - segment.start - length)).start
    starts = [_aligned(s.start, anchor, length, similarity, reach) for s in group]
    offsets = np.arange(-reach, length + reach)
    pairs = combinations(starts[:MOST_COMPARED], 2)
    profile = np.median([_along(similarity, one, other, offsets) for one, other in pairs], axis=0)
    # The paper's mean similarity is highest for the shortest section allowed. Summing what lies
    # above half of it instead rewards every frame that belongs.
    gain = np.r_[0, np.cumsum(profile - profile[reach : reach + length].mean() / 2)]
    longest = max(np.diff(np.sort(starts)).min(), length)
    first, last = np.ogrid[: 2 * reach + 1, length : length + 2 * reach + 1]
    allowed = (last > first) & (last - first <= longest)
    scores = np.where(allowed, gain[last] - gain[first], -np.inf)
    head, tail = (int(i) - reach for i in np.unravel_index(scores.argmax(), scores.shape))
    return [Segment(start + head, start + length + tail) for start in starts]


def _aligned(start: int, anchor: int, length: int, similarity: Array, reach: int) -> int:
    """The start near `start` at which a segment best matches the one at `anchor` (equation 16)."""
    if start == anchor:
        return start
    nearest_first = sorted(range(start - reach, start + reach + 1), key=lambda t: abs(t - start))
    offsets = np.arange(length)
    return max(nearest_first, key=lambda t: _along(similarity, anchor, t, offsets).sum())


def _along(similarity: Array, one: int, other: int, offsets: Array) -> Array:
    """The similarity of the frames at `offsets` from `one` to those at `offsets` from `other`."""
    times = min(one, other) + offsets
    inside = (times >= 0) & (times < len(similarity))
    row = similarity[min(abs(other - one), len(similarity) - 1)]
    return np.where(inside, row.take(times, mode="clip"), 0.0)
