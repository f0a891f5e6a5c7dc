"""Recognising a single voice: one pitch at a time, whose harmonics are all that sounds."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array, Samples
from indexer.features.spectrum import frequency_of
from indexer.themes.sung_pitch import RATE, SAMPLE_RATE

_WINDOW = 1024
_EVERY = 3
_LOWEST_HZ, _HIGHEST_HZ = 70, 4000
_LOUD_SHARE = 0.2
_ABOVE_NOISE = 4.0
_BELOW_PEAK = 0.03
_MAIN_LOBE_BINS = 2.0
_PITCH_TOLERANCE = 0.02
_LOWEST_VOICE_HZ = 75


def monophonic_share(samples: Samples, pitches: Array) -> float:
    """The share of the louder moments that one voice explains. `pitches` is from `sung_pitch`."""
    padded = np.pad(samples, _WINDOW // 2)
    frames = sliding_window_view(padded, _WINDOW)[:: _EVERY * SAMPLE_RATE // RATE]
    hertz = np.fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)
    band = (hertz > _LOWEST_HZ) & (hertz < _HIGHEST_HZ)
    spectra = np.abs(np.fft.rfft(frames * np.hanning(_WINDOW)))[:, band]
    floors = np.maximum(
        _ABOVE_NOISE * np.median(spectra, axis=1), _BELOW_PEAK * spectra.max(axis=1)
    )
    partials = np.maximum(0, spectra - floors[:, None])
    levels = partials.sum(axis=1)
    loud = levels > _LOUD_SHARE * np.percentile(levels, 90)
    fundamentals = frequency_of(pitches[::_EVERY][: len(frames)])[loud, None]
    explained = (partials[loud] * _on_harmonics(hertz[band], fundamentals)).sum(axis=1)
    # A chord is periodic too, but at a pitch far below its notes, where nothing sounds.
    lowest = (partials[loud] * (hertz[band] < 2.3 * fundamentals)).sum(axis=1)
    is_monophonic = (explained > 0.9 * levels[loud]) & (lowest > 0.1 * levels[loud])
    return float(is_monophonic.mean()) if loud.any() else 0.0


def _on_harmonics(hertz: Array, fundamentals: Array) -> Array:
    nearest = np.maximum(1, np.rint(hertz / fundamentals)) * fundamentals
    reach = np.minimum(
        _MAIN_LOBE_BINS * SAMPLE_RATE / _WINDOW + _PITCH_TOLERANCE * hertz, fundamentals / 4
    )
    return np.asarray((np.abs(hertz - nearest) < reach) & (fundamentals > _LOWEST_VOICE_HZ))
