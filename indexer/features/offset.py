"""Telling whether two sets of default features come from one recording, and finding its offset.

Two encodings of a recording agree in their small changes from frame to frame, all the way through
and at one offset. Another performance has other details, and an edit agrees only in part.
"""

import numpy as np

from indexer.features.profile import BAND_STEPS_PER_DB
from indexer.features.series import Array, Features, Series

SERIES = ("chroma", "mfcc", "bands")
MOST_OFFSET_SECONDS = 20.0

_WINDOW_SECONDS = 5.0
# Real recordings correlate with a noisy, lossy copy by over 0.7 in each window, and by over 0.9 in
# the median. With another performance or another song, the median is under 0.15.
_LEAST_CORRELATION, _LEAST_MEDIAN_CORRELATION = 0.6, 0.85
_MOST_DRIFT_SECONDS = 0.03  # between the two halves; a copy at another speed has no single offset
_MOST_UNSHARED_SECONDS = 1.5
_QUIET_DB = 25.0  # below the track's usual level


def offset_between(old: Features, new: Features) -> float | None:
    """The seconds by which the music comes later in `new`, or None if it is another recording."""
    if not (_is_comparable(old) and _is_comparable(new)):
        return None
    old_details, new_details = _details(old), _details(new)
    offset = _best_offset(old_details, new_details, around=0.0, reach=MOST_OFFSET_SECONDS)
    unshared = max(_unshared_seconds(old, new, offset), _unshared_seconds(new, old, -offset))
    if unshared > _MOST_UNSHARED_SECONDS:
        return None
    forwards = _correlations(old_details, new_details, offset, _is_loud(old))
    backwards = _correlations(new_details, old_details, -offset, _is_loud(new))
    correlations = np.concatenate([forwards, backwards])
    if (
        correlations.min() < _LEAST_CORRELATION
        or np.median(correlations) < _LEAST_MEDIAN_CORRELATION
    ):
        return None
    early, late = (
        _best_offset(half, new_details, around=offset, reach=0.2) for half in _halves(old_details)
    )
    return offset if abs(early - late) <= _MOST_DRIFT_SECONDS else None


def _is_comparable(features: Features) -> bool:
    return all(
        name in features.series and features[name].values.shape[1] > 2 * features[name].rate
        for name in SERIES
    )


def _details(features: Features) -> Series:
    """The changes of harmony, timbre and level, with the three weighted equally."""
    parts = [_changes(features[name].values) for name in SERIES]
    frames = min(part.shape[1] for part in parts)
    values = np.vstack([part[:, :frames] / (np.linalg.norm(part) or 1) for part in parts])
    return Series(values, features["chroma"].rate, features["chroma"].start)


def _changes(values: Array) -> Array:
    """Each frame's successor minus its predecessor, compressed so that no jump dominates."""
    padded = np.pad(values.astype(np.float32), ((0, 0), (1, 1)), mode="edge")
    changes = padded[:, 2:] - padded[:, :-2]
    return np.asarray(np.tanh(changes / (2 * changes.std() or 1)))


def _halves(series: Series) -> tuple[Series, Series]:
    middle = series.values.shape[1] // 2
    return (
        Series(series.values[:, :middle], series.rate, series.start),
        Series(series.values[:, middle:], series.rate, series.start + middle / series.rate),
    )


def _best_offset(old: Series, new: Series, *, around: float, reach: float) -> float:
    """The offset within `reach` seconds of `around` at which the cross-correlation peaks."""
    size = 2 ** (old.values.shape[1] + new.values.shape[1]).bit_length()
    spectrum = (np.fft.rfft(old.values, size).conj() * np.fft.rfft(new.values, size)).sum(axis=0)
    correlation = np.fft.irfft(spectrum, size)
    head_start = new.start - old.start
    first, last = (round((around + side - head_start) * old.rate) for side in (-reach, reach))
    lags = np.arange(first, last + 1)
    lag = lags[correlation.take(lags, mode="wrap").argmax()]
    before, peak, after = correlation.take([lag - 1, lag, lag + 1], mode="wrap")
    curvature = before - 2 * peak + after
    # The top of a parabola through the three points lies between frames.
    fraction = np.clip((before - after) / (2 * curvature), -0.5, 0.5) if curvature < 0 else 0.0
    return float(head_start + (lag + fraction) / old.rate)


def _correlations(one: Series, other: Series, offset: float, is_compared: Array) -> Array:
    """For each window of the compared frames of `one`, its correlation with `other`."""
    times, other_times = _times(one) + offset, _times(other)
    moved = np.array([np.interp(times, other_times, row, left=0, right=0) for row in other.values])
    frames = np.flatnonzero(is_compared[: len(times)])
    windows = np.array_split(frames, max(1, round(len(frames) / one.rate / _WINDOW_SECONDS)))
    return np.array([_cosine(one.values[:, window], moved[:, window]) for window in windows])


def _cosine(one: Array, other: Array) -> float:
    return float((one * other).sum() / (np.linalg.norm(one) * np.linalg.norm(other) or 1))


def _unshared_seconds(one: Features, other: Features, offset: float) -> float:
    """How much music `one` has before `other` starts or after it ends."""
    times, others = _times(one["bands"]) + offset, _times(other["bands"])
    is_outside = (times < others[0]) | (times > others[-1])
    return float((is_outside & _is_loud(one)).sum() / one["bands"].rate)


def _is_loud(features: Features) -> Array:
    """Whether each frame holds music, and not silence, hiss or the end of a fade."""
    level = features["bands"].values.max(axis=0) / BAND_STEPS_PER_DB
    return np.asarray(level > np.quantile(level, 0.75) - _QUIET_DB)


def _times(series: Series) -> Array:
    return series.start + np.arange(series.values.shape[1]) / series.rate
