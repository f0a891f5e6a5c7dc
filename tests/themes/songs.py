"""Made-up music. A seed names a passage of 16 beats, which may be played in any way."""

from functools import cache
from pathlib import Path

import numpy as np

from fixtures import sounds
from indexer.features.profile import PROFILE
from synthesis.effects import glide

RATE = PROFILE.sample_rate
BEATS = 16
SECONDS = 8.0  # at tempo 1
NAMES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
PIANO, REED, HUM, WHISTLE = (1, 0.5, 0.3, 0.1), (1, 0.1, 0.7, 0.1, 0.4), (1, 0.3, 0.1), (1,)
# Of passage 1, in the `songs` fixture.
OCCURRENCES = {("original", 0), ("original", 16), ("cover", 8)}


def places(hits):
    """Each hit's file, and its start to the nearest 2 s."""
    return [(Path(hit.path).stem, 2 * round(hit.start / 2)) for hit in hits]


def tune(seed):
    steps = np.random.default_rng(seed).choice([-4, -3, -2, -1, 1, 2, 3, 5], BEATS)
    return 64 + np.cumsum(steps) % 12


def roots(seed):
    return np.random.default_rng([seed, 1]).integers(12, size=BEATS // 2).repeat(2)


def typed(seed):
    return " ".join(NAMES[pitch % 12] for pitch in tune(seed))


@cache
def band(seed, key=0, tempo=1.0, rubato=0.0, timbre=PIANO, chords=None):
    """`chords` is the seed of another passage, whose chords are played instead."""
    bass = roots(chords or seed)
    parts = [(tune(seed), 1.0), (36 + bass, 0.7)]
    parts += [(48 + (bass + step) % 12, 0.35) for step in (0, 4, 7)]
    return sum(level * _line(line + key, tempo, rubato, timbre) for line, level in parts)


def sung(seed, key=-11.6, timbre=HUM):
    """Off key, wavering, uneven and noisy."""
    random = np.random.default_rng(seed)
    voice = _line(tune(seed) + key + random.normal(0, 0.15, BEATS), 1.1, 0.15, timbre, waver=0.3)
    return voice + random.normal(0, 0.005, len(voice))


def write(path, *passages):
    samples = np.concatenate(passages).astype(np.float32)
    return sounds.write(path, samples[None], "wav", RATE)


def _line(pitches, tempo, rubato, timbre, waver=0.0):
    seconds = SECONDS / BEATS / tempo * (1 + rubato * np.sin(np.arange(BEATS) * np.pi / 4))
    lengths = np.rint(seconds * RATE).astype(int)
    pitch = np.repeat(pitches, lengths) + waver * np.sin(np.arange(lengths.sum()) * 35 / RATE)
    return 0.1 * glide(pitch, timbre, RATE)
