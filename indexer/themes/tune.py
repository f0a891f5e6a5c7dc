"""A single line of pitches, whether hummed, typed or read from a file."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array
from indexer.themes import frames

RATE = 50

_SHORTEST_NOTE_SECONDS = 0.08
_HELD_SECONDS = 0.3  # a note lasts this far into the silence after it


@dataclass(frozen=True, eq=False)
class Tune:
    """`pitches` are MIDI numbers at `RATE` a second, with the pauses taken out.

    `pauses` has the seconds of silence before each. A tune that `is_sung` may be out of tune and
    drift, and one that `is_timed` has about the tempo of the music.
    """

    pitches: Array
    pauses: Array
    is_sung: bool = False
    is_timed: bool = True

    @property
    def sounding_seconds(self) -> float:
        return len(self.pitches) / RATE

    @property
    def seconds(self) -> float:
        return self.sounding_seconds + float(self.pauses.sum())

    def in_frames(self) -> Array:
        """On the semitones and with the pauses, in shape (stored frames, readings in one)."""
        times = np.arange(len(self.pitches)) + np.rint(np.cumsum(self.pauses) * RATE).astype(int)
        turn = np.angle(np.exp(2j * np.pi * self.pitches).sum())
        readings = round(RATE / frames.RATE)
        whole = np.full((times.max(initial=0) // readings + 1) * readings, np.nan)
        whole[times] = self.pitches - turn / (2 * np.pi)
        return whole.reshape(-1, readings)

    def opening(self, seconds: float) -> "Tune":
        first = slice(round(seconds * RATE))
        return replace(self, pitches=self.pitches[first], pauses=self.pauses[first])

    def sampled(self, rate: float) -> tuple[Array, Array]:
        """The pitches and pauses of frames at another rate."""
        count = max(2, round(self.sounding_seconds * rate))
        edges = np.linspace(0, len(self.pitches), count + 1)
        reach = int(RATE / rate / 2) if self.is_sung else 0
        around = sliding_window_view(np.pad(self.pitches, reach, mode="edge"), 2 * reach + 1)
        pitches = np.median(around[((edges[:-1] + edges[1:]) / 2).astype(int)], axis=1)
        places = np.rint(np.arange(len(self.pauses)) * count / len(self.pauses)).astype(int)
        return pitches, np.bincount(places.clip(1, count - 1), self.pauses, count)


def tune_of(pitches: Array, *, is_sung: bool = False, is_timed: bool = True) -> Tune:
    """From pitches at `RATE` a second, NaN in the silences."""
    sounding = _without_blips(~np.isnan(pitches)) if is_sung else ~np.isnan(pitches)
    places = np.arange(len(pitches))
    latest = np.maximum.accumulate(np.where(sounding, places, -len(places) - RATE))
    is_kept = (places - latest <= _HELD_SECONDS * RATE) & (places <= latest.max(initial=-1))
    kept = np.flatnonzero(is_kept)
    pauses = (np.diff(kept, prepend=kept[:1] - 1) - 1) / RATE
    return Tune(_held(pitches, latest[kept], kept, is_sung), pauses, is_sung, is_timed)


def _held(pitches: Array, latest: Array, kept: Array, is_sung: bool) -> Array:
    """A voice falls off as it stops, so what is held is its pitch from a little earlier."""
    earlier = round(_SHORTEST_NOTE_SECONDS * RATE) - 1 if is_sung else 0
    return np.asarray(pitches[np.where(latest == kept, kept, latest - earlier)])


def _without_blips(sounding: Array) -> Array:
    edges = np.flatnonzero(np.diff(sounding, prepend=False, append=False)).reshape(-1, 2)
    kept = np.zeros_like(sounding)
    for first, last in edges[edges[:, 1] - edges[:, 0] >= _SHORTEST_NOTE_SECONDS * RATE]:
        kept[first:last] = True
    return kept
