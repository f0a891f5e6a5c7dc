"""The pitch of a voice that was recorded in a room, with noise.

Candidates are peaks of the autocorrelation, and the Viterbi algorithm chooses among them, as in
Boersma, "Accurate short-term analysis of the fundamental frequency and the harmonics-to-noise
ratio of a sampled sound" (1993). Steady noise is first subtracted from the spectrum.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array, Samples
from indexer.features.viterbi import viterbi

SAMPLE_RATE = 16000
RATE = 50

_WINDOW, _FFT_SIZE = 896, 1536
_LOWEST_HZ, _HIGHEST_HZ = 65, 3200  # up to a high whistle
_BAND_HZ = (90, 3500)
_NOISE_PERCENTILE, _NOISE_MARGIN = 15, 2.5
_MAGNITUDE_POWER = 1.4  # below 2, so that one resonance of the room cannot rule
_CANDIDATES = 5
_VOICING_THRESHOLD = 0.45
_QUIET_DB, _FADING_DB = -22.0, 20.0
_OCTAVE_COST = 0.07
_SEMITONE_JUMP_COST, _VOICING_CHANGE_COST = 0.04, 0.3


def sung_pitch(samples: Samples) -> Array:
    """Fractional MIDI pitch at `RATE` frames a second, NaN where nothing is sung."""
    spectra = _denoised_spectra(samples)
    pitches, strengths = _candidates(spectra)
    power = np.sum(spectra**2, axis=1) + 1e-20
    decibels = 10 * np.log10(power / np.percentile(power, 90))
    unvoiced = _VOICING_THRESHOLD + np.maximum(0, _QUIET_DB - decibels) / _FADING_DB * 2
    pitches = np.column_stack([pitches, np.full(len(pitches), np.nan)])
    path = viterbi(np.column_stack([strengths, unvoiced]), -_transition_costs(pitches))
    return np.asarray(pitches[np.arange(len(path)), path])


def _denoised_spectra(samples: Samples) -> Array:
    frames = sliding_window_view(np.pad(samples, _WINDOW // 2), _WINDOW)[:: SAMPLE_RATE // RATE]
    window = np.hanning(_WINDOW).astype(np.float32)
    hertz = np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE).astype(np.float32)
    hertz = hertz[hertz < _BAND_HZ[1]]
    spectra = np.abs(np.fft.rfft(frames * window, _FFT_SIZE, norm="forward")[:, : len(hertz)])
    noise = np.percentile(spectra[::3], _NOISE_PERCENTILE, axis=0).astype(np.float32)
    above_rumble = np.minimum(1, hertz / _BAND_HZ[0]) ** 4
    return np.asarray(np.maximum(0.1 * spectra, spectra - _NOISE_MARGIN * noise) * above_rumble)


def _candidates(spectra: Array) -> tuple[Array, Array]:
    """Pitches and their strengths, of shape (frames, candidates)."""
    lags = slice(SAMPLE_RATE // _LOWEST_HZ + 2)
    window = np.abs(np.fft.rfft(np.hanning(_WINDOW), _FFT_SIZE)) ** _MAGNITUDE_POWER
    fading = np.fft.irfft(window)[lags]
    correlation = np.fft.irfft(spectra**_MAGNITUDE_POWER, _FFT_SIZE)[:, lags] / fading
    correlation /= correlation[:, :1] + 1e-30
    before, here, after = correlation[:, :-2], correlation[:, 1:-1], correlation[:, 2:]
    is_peak = (here > before) & (here >= after) & np.logical_or.accumulate(here < 0.1, axis=1)
    offsets = np.where(is_peak, before - after, 0) / np.minimum(
        2 * (before + after) - 4 * here, -1e-9
    )
    hertz = SAMPLE_RATE / (np.arange(1, here.shape[1] + 1) + offsets)
    heights = np.minimum(1, here - 0.25 * (before - after) * offsets)
    # A multiple of the period correlates as well as the period itself.
    strengths = heights + _OCTAVE_COST * np.log2(hertz / 220)
    strengths = np.where(is_peak & (hertz < _HIGHEST_HZ), strengths, -1)
    best = np.argsort(-strengths, axis=1)[:, :_CANDIDATES]
    pitches = 69 + 12 * np.log2(np.take_along_axis(hertz, best, axis=1) / 440)
    return pitches, np.take_along_axis(strengths, best, axis=1)


def _transition_costs(pitches: Array) -> Array:
    """The cost of each move, of shape (frames - 1, to, from). The last candidate is silence."""
    jumps = np.abs(pitches[1:, :, None] - pitches[:-1, None, :])
    costs = np.nan_to_num(_SEMITONE_JUMP_COST * jumps, nan=_VOICING_CHANGE_COST)
    costs[:, -1, -1] = 0
    return np.asarray(costs)
