"""Predominant melody by harmonic summation (Salamon and Gómez 2012, without their contours)."""

from functools import cache

import numpy as np

from indexer.features.series import Array
from indexer.features.spectrum import BINS_PER_SEMITONE, PITCHES

_LOWEST_NOTE = 48  # a C, so that the first row of each octave is C
_OCTAVES = 4
_USUAL_NOTE, _NOTE_SPREAD = 64, 18
_HARMONICS = 8
_HARMONIC_DECAY = 0.9
_ACCOMPANIMENT_BELOW = 57
_CONTRAST = 5
_QUIET = 0.02


def melody_chroma(spectrum: Array) -> Array:
    """How likely each pitch class is to carry the tune, from 0 to 1: shape (12, frames).

    `spectrum` is on the `PITCHES` axis, for audio whose RMS amplitude is 1. Rivals of the
    strongest pitch are kept, since in a mixture the tune is often the second strongest.
    """
    peaks = np.maximum(0, _peak_filter() @ np.sqrt(spectrum))
    salience = (_harmonic_combs() @ peaks).reshape(_OCTAVES, 12, BINS_PER_SEMITONE, -1)
    by_class = salience.max(axis=(0, 2))
    return np.asarray((by_class / np.maximum(by_class.max(axis=0), _QUIET)) ** _CONTRAST)


@cache
def _peak_filter() -> Array:
    """Turns down the bass, and takes off the running mean along pitch."""
    gain = 1 / np.sqrt(1 + np.exp((_ACCOMPANIMENT_BELOW - PITCHES) / 3))
    nearby = np.maximum(0, 1 - np.abs(PITCHES[:, None] - PITCHES) / 4.5)
    running_mean = nearby / nearby.sum(axis=1, keepdims=True)
    return np.asarray((np.eye(len(PITCHES)) - running_mean) * gain, np.float32)


@cache
def _harmonic_combs() -> Array:
    notes = _LOWEST_NOTE + (np.arange(_OCTAVES * 12 * BINS_PER_SEMITONE) - 1) / BINS_PER_SEMITONE
    harmonics = np.arange(1, _HARMONICS + 1)
    partials = notes[:, None, None] + 12 * np.log2(harmonics)
    teeth = np.maximum(0, 1 - 2 * np.abs(PITCHES[:, None] - partials))
    prior = np.exp(-0.5 * ((notes - _USUAL_NOTE) / _NOTE_SPREAD) ** 2)
    return np.asarray(teeth @ _HARMONIC_DECAY ** (harmonics - 1) * prior[:, None], np.float32)
