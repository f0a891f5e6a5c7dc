"""A tune sung on random vowels."""

import numpy as np
from numpy.random import Generator

from indexer.demo.synthesiser.oscillator import oscillate
from indexer.features.series import Array, Samples
from indexer.features.spectrum import SAMPLE_RATE, frequency_of
from training.rendering.intonation import sung_pitches

_HARMONICS = np.arange(1, 31)
_FORMANTS_HZ = np.array([(280, 850), (850, 2300), (2300, 3300)])
_BANDWIDTHS_HZ = np.array([130, 180, 300])
_FADE_SECONDS = 0.03


def sing(rng: Generator, tune: Array, seconds: float) -> Samples:
    sound = np.zeros(round(seconds * SAMPLE_RATE), np.float32)
    times = np.arange(len(sound), dtype=np.float32) / SAMPLE_RATE
    pitches = sung_pitches(rng, tune, seconds)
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


def _vowel(rng: Generator, pitch: int, tilt: float) -> Array:
    hertz = frequency_of(np.array(pitch)) * _HARMONICS
    distances = (hertz[:, None] - rng.uniform(*_FORMANTS_HZ.T)) / _BANDWIDTHS_HZ
    partials = (0.15 + (1 / (1 + distances**2)).sum(axis=1)) / _HARMONICS**tilt
    return partials / np.linalg.norm(partials)
