"""Measuring and setting loudness by ITU-R BS.1770, and a limiter. Samples have shape (2, n).

SciPy and pyloudnorm are imported late, because they load slowly and most clips need neither.
"""

import math

import numpy as np

from indexer.audio.decode import Samples

_CEILING = 10 ** (-1.5 / 20)  # the highest true peak, with room for a lossy encoder's overshoot
_MAX_LIMITING_DB = 12.0
_LIMITER_SECONDS = 0.02
_OVERSAMPLING = 4
_MIN_SECONDS = 0.5  # the meter needs one whole block of 0.4 s
_TOLERANCE_LU = 0.1
_MAX_ROUNDS = 8


def loudness_of(samples: Samples, rate: int) -> float:
    """The integrated loudness in LUFS. Silence gives minus infinity."""
    from pyloudnorm import Meter

    repeated = np.tile(samples, math.ceil(_MIN_SECONDS * rate / samples.shape[1]))
    return float(Meter(rate).integrated_loudness(repeated.T.astype(np.float64)))


def normalised(
    samples: Samples, rate: int, target: float, *, is_loop: bool = False
) -> tuple[Samples, float]:
    """Bring the samples to `target` LUFS. Returns them and the loudness that was reached.

    Peaks are limited by at most 12 dB, so the result may be quieter than the target. With
    `is_loop`, the limiter treats the end as leading back into the start.
    """
    if not samples.any():
        return samples, -math.inf
    peaks = _true_peaks(samples)
    headroom = 20 * math.log10(_CEILING / float(peaks.max()))
    gain_db = headroom  # start loud, because the meter ignores audio under -70 LUFS
    for _ in range(_MAX_ROUNDS):
        gain = 10 ** (gain_db / 20)
        result = samples * (gain * _limiter_gain(peaks * gain / _CEILING, rate, is_loop))
        reached = loudness_of(result, rate)
        wanted = min(gain_db + target - reached, headroom + _MAX_LIMITING_DB)
        if abs(wanted - gain_db) < _TOLERANCE_LU:
            break
        gain_db = wanted
    return result, reached


def limited(samples: Samples, rate: int) -> Samples:
    """Turn the audio down smoothly around each sample that exceeds full scale."""
    return samples * _limiter_gain(np.abs(samples).max(axis=0), rate, False)


def _true_peaks(samples: Samples) -> Samples:
    from scipy.signal import resample_poly

    between = np.abs(resample_poly(samples, _OVERSAMPLING, 1, axis=1)).max(axis=0)
    peaks: Samples = between.reshape(-1, _OVERSAMPLING).max(axis=1).astype(np.float32)
    return peaks


def _limiter_gain(peaks: Samples, rate: int, is_loop: bool) -> Samples:
    """A smooth gain curve that brings every peak down to 1 or less."""
    if peaks.max(initial=0) <= 1:
        return np.ones(1, np.float32)
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    width, mode = 2 * round(_LIMITER_SECONDS * rate / 2) + 1, "wrap" if is_loop else "nearest"
    gain: Samples = minimum_filter1d(1 / np.maximum(peaks, 1), 2 * width + 1, mode=mode)
    for _ in range(2):
        gain = uniform_filter1d(gain, width, mode=mode)
    return gain
