"""The places in a segment that a query's probes vote for.

Each posting of a probed cell votes for the frame and key where the middle of the query would then
lie. Votes for an occurrence agree, and others scatter (Wang, "An industrial-strength audio search
algorithm", 2003).
"""

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import KEYS
from indexer.themes.postings import FRAME_SHIFT, KEY_SHIFT, Segment
from indexer.themes.probes import Probes

_BIN_BITS = 2  # votes within four frames count together
_HEAVIEST = (1 << FRAME_SHIFT) - 1
# By the share of a moment's votes that went to better cells: a rarer match weighs more.
_WEIGHTS = np.rint(4 - 1.6 * np.log((np.arange(1024) + 1) / 1024)).astype(np.uint32)


def voted_places(probes: Probes, segment: Segment, votes: float) -> tuple[Array, Array]:
    """Each place, for `frames_and_keys` to read, and the weight that it has of about `votes`."""
    cast = _sorted_votes(probes, segment, votes)
    bins = cast >> FRAME_SHIFT + _BIN_BITS
    lasts = np.flatnonzero(np.append(bins[1:] != bins[:-1], len(bins) > 0))
    totals = np.diff(np.cumsum(cast & _HEAVIEST, dtype=np.int32).take(lasts), prepend=np.int32(0))
    bins = bins.take(lasts)
    # A place is two bins, since an occurrence may lie on an edge. Of two that overlap, one is kept.
    is_followed = np.diff(bins) == 1
    totals[:-1] += totals[1:] * is_followed
    is_rising = totals[1:] > totals[:-1]
    totals[:-1] *= ~(is_followed & is_rising)
    totals[1:] *= ~is_followed | is_rising
    return bins, totals


def frames_and_keys(places: Array) -> tuple[Array, Array]:
    """The middle frame of each, and its key above the query."""
    keys, bins = np.divmod(places, 1 << KEY_SHIFT - FRAME_SHIFT - _BIN_BITS)
    return (bins + 1 << _BIN_BITS).astype(np.int32), keys


def _sorted_votes(probes: Probes, segment: Segment, votes: float) -> Array:
    firsts, sizes, moves = _affordable(probes, segment, votes)
    positions = np.repeat(firsts - np.cumsum(sizes, dtype=np.int32) + sizes, sizes)
    positions += np.arange(len(positions), dtype=np.int32)
    cast = segment.postings.take(positions)
    cast += np.repeat(moves, sizes)
    np.minimum(cast, cast - (KEYS << KEY_SHIFT), out=cast)  # the key modulo 12
    cast.sort()
    return cast


def _affordable(probes: Probes, segment: Segment, votes: float) -> tuple[Array, Array, Array]:
    """Of the best probes: their first posting, how many they have, and their move and weight.

    Every moment of the query gets as many votes, or its most ordinary chords would take them all.
    """
    firsts = segment.bounds.take(probes.cells)
    sizes = (segment.bounds[1:].take(probes.cells) - firsts) * probes.is_used
    spent, each = np.cumsum(sizes, axis=1, dtype=np.int32), max(1, votes / len(sizes))
    chosen = np.flatnonzero((sizes > 0) & (spent - sizes < each))
    ranks = (spent.take(chosen) * (len(_WEIGHTS) / each)).astype(int)
    moves = probes.moves.take(chosen) + _WEIGHTS.take(ranks, mode="clip")
    return firsts.take(chosen), sizes.take(chosen), moves
