"""The log-mel spectrogram, whose short window resolves drums and syllables."""

from functools import cache

import numpy as np

from indexer.features.frames import moving_mean
from indexer.features.series import Array, Samples
from indexer.features.spectrum import FRAME_RATE, SAMPLE_RATE, magnitude_blocks

MEL_RATE = 40.0
MEL_BANDS = 64
MFCCS = 7

_FFT_SIZE = 512
_RANGE_HZ = (25.0, 5400.0)
_VOICE_HZ = (200.0, 5000.0)
_GAIN = 1000.0  # scales the magnitudes at unit RMS, so that their logarithm spans about 50 dB


def log_mel(samples: Samples, *, level: float) -> Array:
    """The log-mel spectrogram, of shape (frames, `MEL_BANDS`) at `MEL_RATE`.

    `samples` are mono at `SAMPLE_RATE`. Magnitudes are relative to `level`, the track's RMS
    amplitude.
    """
    bank = _filter_bank() * np.float32(_GAIN / level)
    blocks = magnitude_blocks(samples, size=_FFT_SIZE, rate=MEL_RATE)
    return np.concatenate([np.log(block @ bank + 1) for block in blocks])


def phonetic_mfcc(mel: Array) -> Array:
    """MFCCs that follow the sung words, from the result of `log_mel`.

    They are coefficients 1 to 7 of the bands from 200 to 5000 Hz, smoothed to the pace of
    syllables. The shape is (`MFCCS`, frames) at `FRAME_RATE`. Each row has its running mean
    subtracted, and has unit variance.
    """
    centres = _band_edges_hz()[1:-1]
    bands = slice(*centres.searchsorted(_VOICE_HZ))
    places = (np.arange(len(centres[bands])) + 0.5) / len(centres[bands])
    mfcc = (
        np.cos(np.pi * np.outer(np.arange(1, MFCCS + 1), places), dtype=np.float32)
        @ mel[:, bands].T
    )
    changes = moving_mean(mfcc, 5) - moving_mean(mfcc, round(MEL_RATE) + 1)
    changes = changes[:, :: round(MEL_RATE / FRAME_RATE)]
    return np.asarray(changes / (changes.std(axis=1, keepdims=True) + 1e-3))


@cache
def _band_edges_hz() -> Array:
    """Band i peaks at edge i + 1, and reaches to the edges either side."""
    lowest, highest = np.log1p(np.array(_RANGE_HZ) / 700)
    return np.asarray(700 * np.expm1(np.linspace(lowest, highest, MEL_BANDS + 2)))


@cache
def _filter_bank() -> Array:
    """Triangular mel filters that each sum to 1, of shape (FFT bins, `MEL_BANDS`)."""
    frequencies, edges = np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE), _band_edges_hz()
    triangles = [np.interp(frequencies, edges[i : i + 3], (0, 1, 0)) for i in range(MEL_BANDS)]
    return np.asarray(np.transpose(triangles) / np.sum(triangles, axis=1), np.float32)
