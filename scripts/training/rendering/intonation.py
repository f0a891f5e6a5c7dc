"""A tune's pitch as sung on records: with glides, scoops, vibrato and errors."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from indexer.features.series import Array
from indexer.features.spectrum import SAMPLE_RATE

_CONTROL_RATE = 200


def sung_pitches(rng: Generator, tune: Array, seconds: float) -> Array:
    """A MIDI pitch for each sample."""
    times = np.arange(round(seconds * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
    contour = _contour(rng, tune, seconds)
    return np.interp(times * _CONTROL_RATE, np.arange(len(contour)), contour).astype("f4")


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
