"""What is compared: the harmony, melody and bass of some music, frame by frame."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from indexer.features.series import Array, Features
from indexer.themes.frames import RATE, normalised

# On the stored scale, frames with less contrast than this are mostly noise, and count for less.
_FAINT_CHROMA = 20.0
_FAINT_MELODY = 4.0


class View(IntEnum):
    HARMONY = 0
    MELODY = 1
    BASS = 2


@dataclass(frozen=True, eq=False)
class Music:
    """`frames` has shape (views, 12, n). The first frame is centred on `start` seconds."""

    frames: Array
    start: float = 0.0

    @property
    def seconds(self) -> float:
        return float(self.frames.shape[-1] / RATE)

    def between(self, start: float, end: float) -> "Music":
        first, last = (max(0, round((time - self.start) * RATE)) for time in (start, end))
        return Music(self.frames[..., first:last], self.start + first / RATE)

    def trimmed(self) -> "Music":
        """Without the silence at either end."""
        sounding = np.flatnonzero(self.frames.any(axis=(0, 1)))
        first, last = (int(sounding[0]), int(sounding[-1]) + 1) if len(sounding) else (0, 0)
        return Music(self.frames[..., first:last], self.start + first / RATE)


def music_of(features: Features) -> Music:
    """Features made from chroma alone have no melody; their strongest pitch classes stand in."""
    chroma = features["chroma"]
    harmony = normalised(chroma.values, _FAINT_CHROMA)
    bass = features.series.get("bass")
    melody = features.series.get("melody")
    views = (
        harmony,
        normalised(melody.values, _FAINT_MELODY) if melody else _strongest(harmony),
        normalised(bass.values, _FAINT_CHROMA) if bass else np.zeros_like(harmony),
    )
    return Music(np.stack(views), chroma.start)


def music_of_voice(pitches: Array, start: float = 0.0) -> Music:
    """From MIDI pitches of shape (frames, readings in a frame), NaN where nothing is sung."""
    distance = np.abs((pitches - np.arange(12)[:, None, None] + 6) % 12 - 6)
    shares = np.nan_to_num(np.maximum(0, 1 - distance)).mean(axis=-1)
    frames = np.zeros((len(View), *shares.shape), np.float32)
    frames[View.MELODY] = normalised(shares, floor=0.5)
    return Music(frames, start)


def _strongest(harmony: Array) -> Array:
    above = np.maximum(0, harmony)
    return normalised(above * above * above, floor=0.05)
