"""A small band: melody, chords, bass and drums. One letter always gives the same eight bars."""

from functools import lru_cache

import numpy as np

from indexer.audio.decode import Samples

BEATS_PER_SECTION = 32
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
# The scale degree of the chord in each bar.
_PROGRESSIONS = {
    "A": (0, 5, 1, 4, 2, 5, 4, 0),
    "B": (3, 3, 6, 2, 3, 1, 1, 4),
    "C": (5, 2, 5, 6, 1, 3, 2, 2),
    "D": (1, 6, 0, 3, 6, 4, 3, 5),
}
_KEYS = {"A": 0, "B": 5, "C": 2, "D": -2}
_RHYTHMS = ((1, 1, 1, 1), (1.5, 0.5, 1, 1), (1, 0.5, 0.5, 2), (0.5, 0.5, 1, 1, 1), (2, 1, 1))


def play(form: str, *, tempo: float = 120, key: int = 0, rate: int = 22050) -> Samples:
    """Mono samples of a form in the letters A to D. A letter in lower case is a tone higher."""
    beat = round(rate * 60 / tempo)
    sections = [_section(c.upper(), key + 2 * c.islower(), beat, rate) for c in form]
    music = np.concatenate(sections)
    return np.asarray(0.7 * music / np.abs(music).max(), np.float32)


@lru_cache(maxsize=8)
def _section(letter: str, key: int, beat: int, rate: int) -> Samples:
    random = np.random.default_rng(ord(letter))
    mix = np.zeros(BEATS_PER_SECTION * beat, np.float32)

    def add(at: float, beats: float, degree: int, level: float) -> None:
        octave, step = divmod(degree, 7)
        pitch = 60 + key + _KEYS[letter] + 12 * octave + _MAJOR_SCALE[step]
        start, end = round(at * beat), round((at + beats) * beat)
        mix[start:end] += level * _note(pitch, end - start, rate)

    for bar, root in enumerate(_PROGRESSIONS[letter]):
        for at in (4 * bar, 4 * bar + 2):
            add(at, 2, root - 14, 0.8)
            for third in (0, 2, 4):
                add(at, 2, (root + third) % 7, 0.35)
        rhythm = (3, 1) if bar == 7 else _RHYTHMS[random.integers(len(_RHYTHMS))]
        onsets = 4 * bar + np.cumsum((0, *rhythm[:-1]))
        # The last bar holds one note and then rests, as a singer would to breathe.
        for onset, beats in list(zip(onsets, rhythm, strict=True))[: 1 if bar == 7 else None]:
            add(onset, beats, 7 + (root + int(random.choice((0, 2, 4)))) % 7, 0.8)
    tick = random.normal(0, 0.15, beat) * np.exp(-60 * np.arange(beat) / rate)
    return (mix + np.tile(tick, BEATS_PER_SECTION)).astype(np.float32)


def _note(pitch: int, length: int, rate: int) -> Samples:
    time = np.arange(length, dtype=np.float32) / rate
    frequency = 440 * 2 ** ((pitch - 69) / 12)
    partials = [n for n in range(1, 5) if n * frequency < rate / 2]
    tone = sum(np.sin(2 * np.pi * n * frequency * time) / n**1.5 for n in partials)
    envelope = np.minimum(1, np.minimum(time, time[::-1]) / 0.01) * np.exp(-1.5 * time)
    return np.asarray(tone * envelope, np.float32)
