"""Telling plain noise and plain speech from music. Whatever is in doubt counts as music.

The cues for speech are among those of Scheirer and Slaney, "Construction and evaluation of a
robust multifeature speech/music discriminator" (1997): pauses, and the lack of a pulse.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.frames import frame_powers
from indexer.features.series import Array, Samples

_PASSAGE_SECONDS = 5.0
_MOST_PASSAGES = 120
_FRAME_RATE = 100
_AUDIBLE_POWER = 1e-4  # relative to the loudest passage

_NOISE_FFT_SIZE = 2048
_NOISE_PEAKINESS = 2.15  # Gaussian noise of any colour gives just under 2
_NOISE_SWING_DB = 3.0

_SHORTEST_SPEECH_SECONDS = 10.0
_PITCHED_PASSAGES = 24
_PITCH_RANGE = (60.0, 1000.0)
_HELD_FRAMES = 20
_HELD_SEMITONES = 0.6
_PULSE_SECONDS = 180
_PULSE_DEVIATIONS = 5.0


def is_noise(samples: Samples, rate: int) -> bool:
    """Whether mono `samples` are hiss or rumble throughout, with no tone and no beat."""
    passages = _passages(samples, rate)
    long_enough = (passage for passage in map(np.trim_zeros, passages) if len(passage) >= rate)
    verdicts = (_is_hiss(passage, rate) for passage in long_enough)
    return next(verdicts, False) and all(verdicts)


def is_speech(samples: Samples, rate: int) -> bool:
    """Whether mono `samples` are a voice alone that holds no notes and keeps no time."""
    passages = _passages(samples, rate)
    return (
        len(passages) * _PASSAGE_SECONDS >= _SHORTEST_SPEECH_SECONDS
        and _has_syllables(passages, rate)  # the cheapest cue, and the one that most music fails
        and _pulse(samples[: _PULSE_SECONDS * rate], rate) < _PULSE_DEVIATIONS
        and _has_spoken_pitch(_thinned(passages, _PITCHED_PASSAGES), rate)
    )


def _passages(samples: Samples, rate: int) -> list[Samples]:
    """The audible passages of about 5 s. A long track gives an evenly spaced sample of them."""
    count = max(1, int(len(samples) / rate / _PASSAGE_SECONDS))
    passages = _thinned(np.array_split(samples, count), _MOST_PASSAGES)
    powers = [float(passage @ passage) for passage in passages]
    floor = _AUDIBLE_POWER * max(powers)
    return [passage for passage, power in zip(passages, powers, strict=True) if power > floor]


def _thinned(passages: Sequence[Samples], most: int) -> Sequence[Samples]:
    return passages[:: math.ceil(len(passages) / most)]


def _is_hiss(passage: Samples, rate: int) -> bool:
    return _swing(passage, rate) < _NOISE_SWING_DB and _peakiness(passage) < _NOISE_PEAKINESS


def _swing(passage: Samples, rate: int) -> float:
    """The most decibels by which any twentieth of a second rises above those around it."""
    levels = 10 * np.log10(frame_powers(np.diff(passage), rate // 20) + 1e-20)
    around = sliding_window_view(levels, 15)
    return float(np.max(around[:, 7] - np.median(around, axis=1)))


def _peakiness(passage: Samples) -> float:
    """The mean square of the power spectrum relative to its smooth outline. Tones raise it."""
    frames = sliding_window_view(passage, _NOISE_FFT_SIZE)[:: _NOISE_FFT_SIZE // 2]
    power = np.abs(np.fft.rfft(frames * np.hanning(_NOISE_FFT_SIZE))) ** 2
    power = power[:, 16 : _NOISE_FFT_SIZE // 3] + 1e-20
    outline = np.median(sliding_window_view(power.mean(axis=0), 17), axis=1)
    relative = power[:, 8:-8] / outline
    return float(np.mean(np.mean(relative**2, axis=1) / relative.mean(axis=1) ** 2))


def _has_syllables(passages: Sequence[Samples], rate: int) -> bool:
    """Whether nearly every passage is broken by gaps."""
    powers = (frame_powers(passage, rate // 50) for passage in passages)
    gaps = [np.mean(power < 0.1 * power.mean()) for power in powers]
    return bool(np.median(gaps) > 0.2 and np.percentile(gaps, 10) > 0.1)


def _has_spoken_pitch(passages: Sequence[Samples], rate: int) -> bool:
    """Whether the pitch glides as in speech. Instruments and singers stay on or near a pitch."""
    voiced, steady, held = np.transpose([_intonation(_pitches(p, rate)) for p in passages])
    is_gliding = np.median(steady) < 0.18 and np.percentile(steady, 90) < 0.3
    return bool(is_gliding and 0.2 < np.median(voiced) < 0.8 and np.median(held) < 0.6)


def _pitches(passage: Samples, rate: int) -> Array:
    """The pitch at `_FRAME_RATE`, by autocorrelation, or NaN where there is no clear one.

    It is in semitones from an arbitrary origin, because only its changes are used.
    """
    size = round(0.045 * rate)
    window = np.hanning(size).astype(np.float32)
    frames = sliding_window_view(passage - passage.mean(), size)[:: rate // _FRAME_RATE] * window
    longest, shortest = (round(rate / hertz) for hertz in _PITCH_RANGE)
    correlation = _autocorrelation(frames)[:, : longest + 2]
    energy = correlation[:, :1]
    taper = _autocorrelation(window)[: longest + 2]
    likeness = correlation / (energy + 1e-20) * (taper[0] / taper) ** 0.8
    # The slope down from lag 0 is no period, however high it still is.
    is_past_slope = np.minimum.accumulate(likeness, axis=1) < 0
    lags = shortest + np.where(is_past_slope, likeness, 0)[:, shortest : longest + 1].argmax(axis=1)
    before, peak, after = (likeness[np.arange(len(lags)), lags + step] for step in (-1, 0, 1))
    offsets = np.clip((after - before) / (2 * np.abs(2 * peak - before - after) + 1e-9), -1, 1)
    is_clear = (peak > 0.6) & (energy[:, 0] > 0.01 * energy.mean())
    return np.where(is_clear, -12 * np.log2(lags + offsets), np.nan)


def _intonation(pitches: Array) -> tuple[float, float, float]:
    """Three shares: of frames with a pitch, of pitch steps near zero, and of held pitches."""
    steps = np.abs(pitches[3:] - pitches[:-3])
    steps = steps[steps < 3]  # leaps are new notes, or errors of an octave
    stretches = sliding_window_view(pitches, _HELD_FRAMES)
    is_held = stretches.std(axis=1) < _HELD_SEMITONES
    voiced = np.isfinite(pitches)
    held = np.convolve(is_held, np.ones(_HELD_FRAMES)) > 0
    steady = np.sum(steps < 0.05) / max(1, len(steps))
    return voiced.mean(), steady, held.sum() / max(1, voiced.sum())


def _pulse(samples: Samples, rate: int) -> float:
    """How far the onsets' strongest period stands out, in standard deviations of chance."""
    loudness = frame_powers(samples, rate // _FRAME_RATE) ** 0.25
    onsets = np.maximum(0, loudness[3:] - loudness[:-3])
    correlation = _autocorrelation(onsets - onsets.mean())
    periods = correlation[_FRAME_RATE // 2 : 6 * _FRAME_RATE] / (correlation[0] + 1e-20)
    chance = np.sqrt(3 / len(onsets))  # an onset spans about three frames
    return float((periods.max() - np.median(periods)) / chance)


def _autocorrelation(values: Array) -> Array:
    size = 2 ** math.ceil(math.log2(2 * values.shape[-1]))  # padded, so that lags do not wrap round
    return np.asarray(np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2))
