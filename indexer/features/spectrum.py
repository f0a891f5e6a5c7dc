"""Short-time spectra, and the pitch spectrum from which most default features are taken."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array, Samples

SAMPLE_RATE = 11025
FRAME_RATE = 10.0
BINS_PER_SEMITONE = 3
LOWEST_PITCH = 21
SEMITONES = 84
# MIDI pitch of each row of the pitch spectrum; every third row, from the second, is in tune.
PITCHES = LOWEST_PITCH + (np.arange(SEMITONES * BINS_PER_SEMITONE) - 1) / BINS_PER_SEMITONE

_FFT_SIZE = 4096
_PITCHED_BINS = 1284  # up to the top of the highest pitch
_BLOCK_SAMPLES = 1 << 19


class Banded:
    """A matrix that is zero away from a diagonal band, such as a filter bank.

    It is kept as strips of rows, each without its empty columns, which makes products faster.
    """

    def __init__(self, matrix: Array, *, strips: int) -> None:
        self._strips = []
        for strip in np.array_split(matrix, strips):
            first, last = np.flatnonzero(strip.any(axis=0))[[0, -1]]
            columns = slice(first, last + 1)
            self._strips.append((np.ascontiguousarray(strip[:, columns]), columns))

    def __matmul__(self, other: Array) -> Array:
        return np.concatenate([strip @ other[columns] for strip, columns in self._strips])


def magnitude_blocks(
    samples: Samples, *, size: int, rate: float, bins: int | None = None
) -> Iterator[Array]:
    """Short-time magnitudes, shape (frames, bins), in blocks that fit the cache.

    Frame i is centred on i / rate seconds.
    """
    hop = SAMPLE_RATE / rate
    centres = np.round(np.arange(0, len(samples), hop)).astype(np.intp)
    window = np.hanning(size + 1)[:-1].astype(np.float32)
    step = _BLOCK_SAMPLES // size
    for first in range(0, len(centres), step):
        block = centres[first : first + step]
        start, stop = block[0] - size // 2, block[-1] + size // 2
        padding = (max(0, -start), max(0, stop - len(samples)))
        passage = samples[max(0, start) : stop]
        passage = np.pad(passage, padding) if any(padding) else passage
        frames = sliding_window_view(passage, size)[block - block[0]]
        frames *= window
        # Without a `norm`, numpy works in double precision, at less than half the speed.
        yield np.abs(np.fft.rfft(frames, norm="forward")[:, :bins])


def pitch_spectrum(samples: Samples) -> Array:
    """Magnitudes on the `PITCHES` axis, corrected for tuning: shape (pitches, frames)."""
    blocks = magnitude_blocks(samples, size=_FFT_SIZE, rate=FRAME_RATE, bins=_PITCHED_BINS)
    spectrum = np.hstack([_pitch_bank() @ block.T for block in blocks])
    return _shifted(spectrum, _tuning(spectrum))


def frequency_of(pitch: Array) -> Array:
    """The frequency in hertz of each MIDI pitch."""
    return np.asarray(440.0 * 2 ** ((pitch - 69) / 12))


@cache
def _pitch_bank() -> Banded:
    """Triangles a third of a semitone wide, or one FFT bin wide where that is wider."""
    bin_width = SAMPLE_RATE / _FFT_SIZE
    centres = frequency_of(PITCHES)
    widths = np.maximum(centres * (2 ** (1 / (12 * BINS_PER_SEMITONE)) - 1), bin_width)
    frequencies = np.arange(_PITCHED_BINS) * bin_width
    triangles = np.maximum(0, 1 - np.abs(frequencies[:, None] - centres) / widths)
    bank = np.asarray(triangles / np.sqrt(triangles.sum(axis=0)), np.float32)
    return Banded(bank.T, strips=SEMITONES // 12)


def _tuning(spectrum: Array) -> float:
    """Rows by which the track's notes lie above equal temperament at 440 Hz."""
    resolved = PITCHES > 50
    turns = np.exp(2j * np.pi * PITCHES[resolved])
    semitones = np.angle(turns @ spectrum[resolved].mean(axis=1)) / (2 * np.pi)
    return float(semitones) * BINS_PER_SEMITONE


def _shifted(spectrum: Array, rows: float) -> Array:
    """The spectrum moved down by a fractional number of rows, with linear interpolation."""
    whole = int(np.floor(rows))
    source = np.arange(len(spectrum)) + whole
    shifted = np.take(spectrum, source, axis=0, mode="clip") * (1 - (rows - whole))
    shifted += np.take(spectrum, source + 1, axis=0, mode="clip") * (rows - whole)
    return np.asarray(shifted)
