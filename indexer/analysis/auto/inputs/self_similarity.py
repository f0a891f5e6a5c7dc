"""Self-similarity matrices: how alike every two frames of a track are, in several senses.

Foote, "Visualizing music and audio using self-similarity" (1999). Means along the diagonals are
the path enhancement of Müller and Kurth, "Enhancing similarity matrices for music audio analysis"
(2006).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from indexer.analysis.auto.frames import FINE, unit, window_mean
from indexer.analysis.auto.inputs.diagonals import Diagonals
from indexer.analysis.auto.inputs.key_changes import key_offsets
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.inputs.words import Words
from indexer.features.series import Array

_WARP_MEMORY = 0.88  # a path keeps this share of its score each frame, so lasts about 4 s
_WARP_PENALTY = 0.012
_LEAST_VARIANCE = 0.3  # a share of the mean variance; weaker directions are mostly noise


@dataclass(frozen=True, eq=False)
class Warped:
    """Matrices (frames, frames) of how well two frames match at half to double the tempo.

    `behind` compares the music that leads up to the two frames, and `ahead` the music after them.
    """

    behind: Array
    ahead: Array

    @cached_property
    def around(self) -> Array:
        return np.asarray((self.behind + self.ahead) / 2)


class SelfSimilarity:
    """Self-similarity at a fixed tempo, at any tempo, in any other key, and of the words.

    The attribute `track` is the track transposed into its opening key throughout. `key_offsets`
    gives the semitones by which each frame was moved down.
    """

    def __init__(self, played: TrackFeatures) -> None:
        self.key_offsets = key_offsets(played.chroma)
        self.track = track = played.transposed_down(self.key_offsets)
        self.harmony = Diagonals(track.harmony @ track.harmony.T)
        self.bass = Diagonals(track.bass_line @ track.bass_line.T)
        self.detail = Diagonals(_detail(track.chroma))
        self.fixed_tempo = {"harmony": self.harmony, "bass": self.bass, "detail": self.detail}
        self.same_key, self.other_key = _warped_in_every_key(track.detrended)
        self.any_tempo = {"same_key": self.same_key, "other_key": self.other_key}
        self.words = None if track.mfcc is None else Words(track.mfcc, track.voice)


def in_every_key(frames: Array) -> Array:
    """`TrackFeatures.detrended` frames transposed down by 0 to 11 semitones: (12, frames, 24)."""
    rolled = (np.arange(12) + np.arange(12)[:, None]) % 12
    return frames[:, :, rolled].transpose(2, 0, 1, 3).reshape(12, len(frames), -1)


def _warped_in_every_key(frames: Array) -> tuple[Warped, Warped]:
    """The matches at any tempo in the same key, and in the best other key.

    This has the aim of Müller and Kurth (2007), but uses a recursion.
    """
    keys = in_every_key(frames)
    behind, ahead = _warp(keys), _warp(keys[:, ::-1])[::-1, :, ::-1]
    same_key = Warped(np.ascontiguousarray(behind[:, 0]), np.ascontiguousarray(ahead[:, 0]))
    # Only keys 1 to 6 are searched: the transpose holds the other five.
    up_behind, up_ahead = behind[:, 1], ahead[:, 1]
    return same_key, Warped(np.maximum(up_behind, up_behind.T), np.maximum(up_ahead, up_ahead.T))


def _warp(keys: Array) -> Array:
    """The score of the best warping path that ends at each pair of frames, with a fading memory.

    The shape is (frames, 2, frames): for the same key, and for the best key 1 to 6 semitones away.
    """
    size = keys.shape[1]
    # Two blank columns before each key's frames stop paths from running from one key into the next.
    columns = np.pad(keys[:7], ((0, 0), (2, 0), (0, 0))).reshape(-1, 24).T * np.float32(
        1 - _WARP_MEMORY
    )
    best = np.empty((size, 2, size), np.float32)
    last, before_last = np.zeros((2, columns.shape[1]), np.float32)
    for first in range(0, size, 64):
        block = np.ascontiguousarray(keys[0, first : first + 64]) @ columns
        for row in block:
            bent = np.maximum(last[:-2], before_last[1:-1])
            bent -= _WARP_PENALTY
            np.maximum(bent, last[1:-1], out=bent)
            bent *= _WARP_MEMORY
            row[2:] += bent
            row[:: size + 2] = row[1 :: size + 2] = 0
            last, before_last = row, last
        by_key = block.reshape(len(block), 7, -1)[:, :, 2:]
        best[first : first + 64, 0] = by_key[:, 0]
        best[first : first + 64, 1] = by_key[:, 1:].max(axis=1)
    return best


def _detail(chroma: Array) -> Array:
    """Similarity of the notes within a second, whitened so that a tune counts beside its chords."""
    padded = np.pad(window_mean(chroma, 0, 2), ((4, 4), (0, 0)), mode="edge")
    seconds = np.hstack([padded[i : i + len(chroma)] for i in range(0, 9, 2)])
    seconds = unit(_whitened(seconds), softness=0.3)
    ours = np.ascontiguousarray(seconds[FINE // 2 :: FINE])
    best = ours @ ours.T
    for shift in range(FINE):
        if shift != FINE // 2:
            np.maximum(best, ours @ np.ascontiguousarray(seconds[shift::FINE]).T, out=best)
    return np.asarray((best + best.T) / 2 - 0.1)


def _whitened(values: Array) -> Array:
    values = values - values.mean(axis=0)
    variances, axes = np.linalg.eigh(values.T @ values / len(values))
    deviations = np.sqrt(np.abs(variances) + _LEAST_VARIANCE * variances.mean() + 1e-6)
    return np.asarray(values @ (axes / deviations))
