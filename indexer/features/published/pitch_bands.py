"""Chroma energy: the power in the piano's 88 semitone bands, summed into 12 pitch classes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from indexer.errors import UsageError
from indexer.features.series import Array, Samples

SAMPLE_RATE = 11025
WINDOW = 4096
LOWEST_PITCH, HIGHEST_PITCH = 21, 108
STEPS_PER_SEMITONE = 5
FRAMES_PER_BLOCK = 512


def chroma_energy(samples: Samples, *, rate: float) -> Array:
    """Mean-square power per pitch class, shape (12, frames), first row C, tuning corrected.

    `samples` are at SAMPLE_RATE. Frame i is centred on i / rate seconds.
    """
    centres = np.arange(0, max(len(samples), 1), SAMPLE_RATE / rate).astype(int)
    frames = sliding_window_view(np.pad(samples, WINDOW // 2 + 1), WINDOW)
    window = np.hanning(WINDOW).astype(np.float32)
    pooling = _fine_pitch_classes() * np.float32(2 / (WINDOW * (window**2).sum()))
    blocks = np.split(centres, np.arange(FRAMES_PER_BLOCK, len(centres), FRAMES_PER_BLOCK))
    fine = np.hstack([pooling @ np.abs(fft.rfft(frames[at] * window)).T ** 2 for at in blocks])
    return _fold_around_tuning(fine)


def resample_chroma(chroma: Array, rate: float, *, to_rate: float) -> Array:
    """A caller's chroma, shape (12, frames), averaged or held to `to_rate` and scaled to peak 1."""
    chroma = np.asarray(chroma, dtype=float)
    if chroma.ndim != 2 or chroma.shape[0] != 12 or not chroma.size or not rate > 0:
        raise UsageError("chroma must have shape (12, frames) and a positive rate")
    count = max(1, round(chroma.shape[1] / rate * to_rate))
    firsts = np.maximum(np.ceil((np.arange(count) - 0.5) * rate / to_rate), 0).astype(int)
    firsts = np.minimum(firsts, chroma.shape[1] - 1)
    widths = np.maximum(np.diff(firsts, append=chroma.shape[1]), 1)
    pooled: Array = np.add.reduceat(chroma, firsts, axis=1) / widths
    return pooled / (pooled.max() or 1.0)


def _fine_pitch_classes() -> Array:
    """Which FFT bins belong to each fifth of a pitch class, shape (60, bins)."""
    frequencies = fft.rfftfreq(WINDOW, 1 / SAMPLE_RATE)
    pitches = 69 + 12 * np.log2(np.maximum(frequencies, 1) / 440)
    steps = np.round(pitches * STEPS_PER_SEMITONE) % (12 * STEPS_PER_SEMITONE)
    on_piano = (pitches > LOWEST_PITCH - 0.5) & (pitches < HIGHEST_PITCH + 0.5)
    members: Array = (steps == np.arange(12 * STEPS_PER_SEMITONE)[:, None]) & on_piano
    return members.astype(np.float32)


def _fold_around_tuning(fine: Array) -> Array:
    """Sum (60, frames) into (12, frames), centred on the strongest fifth of a semitone."""
    half = STEPS_PER_SEMITONE // 2
    by_step = np.sqrt(fine).sum(axis=1).reshape(12, STEPS_PER_SEMITONE).sum(axis=0)
    tuning = (int(by_step.argmax()) + half) % STEPS_PER_SEMITONE - half
    centred = np.roll(fine, half - tuning, axis=0)
    folded: Array = centred.reshape(12, STEPS_PER_SEMITONE, -1).sum(axis=1)
    return folded
