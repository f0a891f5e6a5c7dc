"""A tune sung loosely, as on records: with glides, scoops, vibrato and errors of pitch."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from indexer.features.series import Array, Samples
from indexer.features.spectrum import SAMPLE_RATE, frequency_of
from indexer.synthesis.oscillator import oscillate

_CONTROL_RATE = 200
_HARMONICS = np.arange(1, 31)
_FORMANTS_HZ = np.array([(280, 850), (850, 2300), (2300, 3300)])
_BANDWIDTHS_HZ = np.array([130, 180, 300])
_FADE_SECONDS = 0.03


def sing(rng: Generator, tune: Array, seconds: float) -> Samples:
    sound = np.zeros(round(seconds * SAMPLE_RATE), np.float32)
    times = np.arange(len(sound), dtype=np.float32) / SAMPLE_RATE
    contour = _contour(rng, tune, seconds)
    pitches = np.interp(times * _CONTROL_RATE, np.arange(len(contour)), contour).astype("f4")
    tilt, consonants = rng.uniform(0.3, 1.4), rng.uniform(0, 0.1)
    for start, end, pitch in tune[["start", "end", "pitch"]].tolist():
        held = slice(*times.searchsorted([start + rng.uniform(0, consonants), end + _FADE_SECONDS]))
        if len(since := times[held]):
            since = since - since[0]
            fades = np.minimum(1, np.minimum(since, since[::-1]) / _FADE_SECONDS)
            level = fades * np.exp(rng.normal(0, 0.3) - rng.uniform(0, 1) * since)
            vowel = _vowel(rng, pitch, tilt)
            sound[held] += level * oscillate(pitch, pitches[held] - pitch, vowel, SAMPLE_RATE)
    return sound


def _contour(rng: Generator, tune: Array, seconds: float) -> Array:
    times = np.arange(0, seconds, 1 / _CONTROL_RATE)
    note = (tune["start"].searchsorted(times, "right") - 1).clip(0)
    since, until = (times - tune["start"][note]).clip(0), (tune["end"][note] - times).clip(0)
    looseness = rng.uniform(0.2, 1.3)
    error, scoop, fall = rng.normal((0, -0.7, -0.5), (0.18, 1, 1), (len(tune), 3))[note].T
    bends = error + scoop * np.exp(-since / 0.07) + fall * np.exp(-until / 0.05)
    jitter = gaussian_filter1d(rng.normal(0, 0.8, len(times)), 0.05 * _CONTROL_RATE)
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 6.5) * times) * np.minimum(1, 2 * since)
    steps = tune["pitch"][note] + looseness * (bends + jitter)
    glides = gaussian_filter1d(steps, rng.uniform(0.01, 0.04) * _CONTROL_RATE)
    return glides + vibrato * rng.uniform(0, 1) ** 2


def _vowel(rng: Generator, pitch: int, tilt: float) -> Array:
    hertz = frequency_of(np.array(pitch)) * _HARMONICS
    distances = (hertz[:, None] - rng.uniform(*_FORMANTS_HZ.T)) / _BANDWIDTHS_HZ
    partials = (0.15 + (1 / (1 + distances**2)).sum(axis=1)) / _HARMONICS**tilt
    return partials / np.linalg.norm(partials)
