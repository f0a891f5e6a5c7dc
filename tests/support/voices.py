"""A voice that speaks, raps or sings, by a buzz whose pitch and loudness are shaped."""

import numpy as np

from indexer.demo.synthesiser.oscillator import oscillate

RATE = 11025


def speech(seconds=20, seed=0):
    """Syllables of any length, each gliding in pitch."""
    random = np.random.default_rng(seed)
    return _voice(seconds, lambda: (random.uniform(0.08, 0.25), random.exponential(0.1)), random)


def rap(seconds=20, seed=0):
    """The same syllables, in time."""
    random = np.random.default_rng(seed)
    return _voice(seconds, lambda: (length := random.uniform(0.1, 0.22), 0.3 - length), random)


def singing(seconds=20, seed=0):
    """Notes with vibrato and breaths between, in free time."""
    random = np.random.default_rng(seed)
    timing = lambda: (random.uniform(0.25, 0.7), random.uniform(0.05, 0.3))  # noqa: E731
    return _voice(seconds, timing, random, glide=0, vibrato=0.5)


def noise(seconds=20, slope=0.0):
    """White at a `slope` of 0, pink at 0.5, and brown at 1."""
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=seconds * RATE))
    samples = np.fft.irfft(spectrum / np.maximum(np.arange(len(spectrum)), 400) ** slope)
    return (0.1 * samples / samples.std()).astype(np.float32)


def _voice(seconds, timing, random, glide=4, vibrato=0):
    pieces, total = [], 0
    while total < seconds * RATE:
        length, pause = timing()
        time = np.arange(round(length * RATE)) / RATE
        bend = random.choice([-glide, glide]) * time / length + vibrato * np.sin(35 * time)
        buzz = oscillate(48 + random.integers(8), bend, 1 / np.arange(1, 9), RATE)
        pieces += [0.2 * buzz * np.hanning(len(time)) ** 0.5, np.zeros(round(pause * RATE))]
        total += len(pieces[-2]) + len(pieces[-1])
    return np.concatenate(pieces)[: seconds * RATE].astype(np.float32)
