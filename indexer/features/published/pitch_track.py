"""Monophonic pitch by autocorrelation (Dannenberg 2002, "Melody extraction")."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from indexer.features.blocks import frame_blocks
from indexer.features.series import Array, Samples

SAMPLE_RATE = 16000
RATE = 100
HOP = SAMPLE_RATE // RATE
WINDOW = 512
LONGEST_PERIOD = 246
FFT_SIZE = 768
PEAK_SHARE = 0.9
CLEAR_PEAK = 0.6
LOWEST_LOUDNESS_HZ = 200
QUIET_SHARE = 0.03
FRAMES_PER_BLOCK = 1024


def track_pitch(samples: Samples) -> Array:
    """Fractional MIDI pitch at RATE frames a second; NaN where it is quiet or has no clear peak."""
    blocks = frame_blocks(samples, window=WINDOW, hop=HOP, frames=FRAMES_PER_BLOCK)
    pitch, amplitude = np.hstack([_estimate(sliding_window_view(b, WINDOW)[::HOP]) for b in blocks])
    return np.where(amplitude > QUIET_SHARE * np.percentile(amplitude, 95), pitch, np.nan)


def _estimate(frames: Array) -> Array:
    """Pitch and amplitude of each frame, shape (2, frames)."""
    frames = frames - frames.mean(axis=1, keepdims=True)
    power = np.abs(fft.rfft(frames, FFT_SIZE)) ** 2
    amplitude = np.sqrt(power[:, LOWEST_LOUDNESS_HZ * FFT_SIZE // SAMPLE_RATE :].sum(axis=1))
    # Dividing by the energy of the overlapping samples stops long lags from fading.
    squares = frames**2
    outside = np.cumsum((squares + squares[:, ::-1])[:, :LONGEST_PERIOD], axis=1)
    energy = 2 * squares.sum(axis=1, keepdims=True) - np.pad(outside, ((0, 0), (1, 0)))
    correlation = 2 * fft.irfft(power)[:, : LONGEST_PERIOD + 1] / np.maximum(energy, 1e-9)
    return np.stack([69 + 12 * np.log2(SAMPLE_RATE / _period(correlation) / 440), amplitude])


def _period(correlation: Array) -> Array:
    """The first peak after the first dip that is within PEAK_SHARE of the highest, in samples."""
    before, here, after = correlation[:, :-2], correlation[:, 1:-1], correlation[:, 2:]
    peaks = np.logical_or.accumulate(here < 0, axis=1) & (here > before) & (here >= after)
    offsets = 0.5 * (before - after) / np.where(peaks, before - 2 * here + after - 1e-9, -1)
    heights = np.where(peaks, here - 0.25 * (before - after) * offsets, 0)
    highest = heights.max(axis=1)
    first = (heights >= PEAK_SHARE * highest[:, None]).argmax(axis=1)
    period = 1 + first + offsets[np.arange(len(first)), first]
    return np.where(highest > CLEAR_PEAK, period, np.nan)
