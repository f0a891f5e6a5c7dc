"""An inverted file over the codes of many recordings, laid end to end.

A cell is the words of two shingles in a row and the interval between their keys, so it is the same
in every key. That makes many cells from few words, as in Babenko and Lempitsky, "The inverted
multi-index" (2012). A posting is the frame where the two meet, and the key of the first.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from indexer.features.series import Array
from indexer.themes.codebook import CODE, PLACE_FRAMES
from indexer.themes.frames import KEYS
from indexer.themes.quantiser import WORDS, Quantiser
from indexer.themes.shingles import FRAMES, shingles_of_codes

# From the highest bits: 5 of the key, 23 of the frame, and 4 left for the weight of a vote.
KEY_SHIFT, FRAME_SHIFT = 27, 4
GAP_FRAMES = 6

_CELLS = WORDS * WORDS * KEYS
_HOP_FRAMES = 2
_MARGIN_FRAMES = 2 * PLACE_FRAMES  # so that no vote falls off either end
_SHINGLES_AT_ONCE = 4096
_NUMBER = np.dtype("<i4")
_STORED: dict[str, np.dtype[Any]] = {
    "audio_ids": _NUMBER,
    "ends": _NUMBER,
    "codes": CODE,
    "bounds": _NUMBER,
    "postings": np.dtype("<u4"),
}


@dataclass(frozen=True, eq=False)
class Segment:
    """Recording `audio_ids[i]` ends on frame `ends[i]` of `codes`.

    Cell c has `postings[bounds[c] : bounds[c + 1]]`.
    """

    audio_ids: Array
    ends: Array
    codes: Array
    bounds: Array
    postings: Array

    @classmethod
    def of(cls, recordings: Mapping[int, Array], quantiser: Quantiser) -> Self:
        """From the codes of each audio."""
        codes, ends = end_to_end(recordings)
        cells, postings = _cells_and_postings(codes, quantiser)
        bounds = np.append(0, np.cumsum(np.bincount(cells, minlength=_CELLS)))
        by_cell = np.sort(cells << 32 | postings).astype(np.uint32)
        return cls(np.array(list(recordings)), ends, codes, bounds, by_cell)

    def recording_at(self, frames: Array) -> Array:
        """Positions in `audio_ids`."""
        return self.ends[:-1].searchsorted(frames)

    def to_columns(self) -> dict[str, bytes]:
        return {name: getattr(self, name).astype(kind).tobytes() for name, kind in _STORED.items()}

    @classmethod
    def from_columns(cls, columns: Mapping[str, bytes]) -> Self:
        return cls(**{name: np.frombuffer(columns[name], kind) for name, kind in _STORED.items()})


def end_to_end(recordings: Mapping[int, Array]) -> tuple[Array, Array]:
    """All of the codes with silence between them, and the frame at which each recording ends."""
    gap, margin = np.zeros(GAP_FRAMES, CODE), np.zeros(_MARGIN_FRAMES, CODE)
    parts = [part for codes in recordings.values() for part in (codes, gap)]
    ends = _MARGIN_FRAMES + np.cumsum([len(codes) + GAP_FRAMES for codes in recordings.values()])
    return np.concatenate([margin, *parts, margin]), ends - GAP_FRAMES // 2


def is_sounding(codes: Array) -> Array:
    """Of the shingle that starts on each frame."""
    return np.convolve(codes > 0, np.ones(FRAMES, np.uint8), "valid") > 0


def cell_of(first_word: Array, second_word: Array, interval: Array) -> Array:
    return np.asarray((first_word * WORDS + second_word) * KEYS + interval % KEYS)


def _cells_and_postings(codes: Array, quantiser: Quantiser) -> tuple[Array, Array]:
    sounding = is_sounding(codes)[::_HOP_FRAMES]
    starts = np.arange(len(sounding)) * _HOP_FRAMES
    batches = np.split(starts, range(_SHINGLES_AT_ONCE, len(starts), _SHINGLES_AT_ONCE))
    words, keys = np.hstack([quantiser.quantised(shingles_of_codes(codes, b)) for b in batches])
    hops = FRAMES // _HOP_FRAMES
    first = np.flatnonzero(sounding[:-hops] & sounding[hops:])
    second = first + hops
    cells = cell_of(words[first], words[second], keys[second] - keys[first])
    return cells, keys[first] << KEY_SHIFT | starts[second] << FRAME_SHIFT
