"""Covers to measure on: a song's tune with other chords, another meter and other instruments."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from indexer.features.series import Array, Samples, Series
from training.melody.dataset import perform, pitch_classes
from training.rendering.arrangement import DRUMS, NOTE
from training.rendering.sampler import Sampler

_SECONDS = 80.0
_MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
# Where the half beats of a bar of four fall in the new bar, in its own beats.
_METRES = (
    (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4),
    (0, 0.67, 1, 1.67, 2, 2.67, 3, 3.67, 4),
    (0, 0.5, 1, 1.5, 2, 2.25, 2.5, 2.75, 3),
    (0, 1, 2, 2.5, 3, 4, 5, 5.5, 6),
)
_CHORD_PROGRAMS = (0, 4, 16, 21, 24, 25, 27, 29, 48, 61)
_KICK, _SNARE, _HAT = 36, 38, 42


@dataclass(frozen=True, eq=False)
class Cover:
    """`original_times` of the song are played at `times` here, `transposition` semitones up."""

    samples: Samples
    original_times: Array
    times: Array
    transposition: int


def cover(rng: Generator, melody: list, beats: Array, chroma: Series, sampler: Sampler) -> Cover:
    """`melody` has rows of start, end and pitch. `beats` and `chroma` are those of the song."""
    tune = np.array([(start, end, pitch, 1, 0) for start, end, pitch in melody], NOTE)
    first = max(0, beats.searchsorted(tune["start"][0]) - 1)
    beats = beats[first : beats.searchsorted(beats[first] + _SECONDS)]
    bars = (len(beats) - 1) // 4
    old = np.interp(np.arange(8 * bars + 1) / 2, np.arange(len(beats)), beats)
    tune = tune[(tune["start"] >= old[0]) & (tune["end"] < old[-1])]
    meter = np.array(_METRES[rng.integers(len(_METRES))])
    bar_seconds = (old[-1] - old[0]) / bars * np.exp(rng.uniform(-0.3, 0.3))
    new = np.append(np.arange(bars)[:, None] + meter[:-1] / meter[-1], bars) * bar_seconds
    chords = _chords(rng, tune, chroma, old[::4])
    band = np.array(list(_band(rng, chords, new[::4], bar_seconds / meter[-1])), NOTE)
    tune, key = _interpreted(rng, tune, old, new), int(rng.integers(-5, 7))
    tune["pitch"] += key
    band["pitch"] += key * (band["program"] != DRUMS)
    return Cover(perform(rng, tune, band, sampler, new[-1], sung=rng.random() < 0.7), old, new, key)


def _interpreted(rng: Generator, tune: Array, old: Array, new: Array) -> Array:
    """Ahead of the beat or behind it, with a few notes changed or left out."""
    tune = tune[rng.random(len(tune)) > 0.07]
    liberty = np.interp(tune["start"], old[::4], rng.normal(0, 0.1, len(old[::4])))
    for edge in ("start", "end"):
        tune[edge] = (np.interp(tune[edge], old, new) + liberty).clip(0)
    is_changed = rng.random(len(tune)) < 0.12
    tune["pitch"] = np.where(is_changed, np.roll(tune["pitch"], 2), tune["pitch"])
    middle = np.median(tune["pitch"])
    tune["pitch"] -= 12 * np.rint((tune["pitch"] - middle) / 16).astype(int)
    return np.sort(tune, order="start")


def _chords(rng: Generator, tune: Array, chroma: Series, edges: Array) -> Array:
    """A triad of the key for each half bar, to suit the tune and, more or less, the old chord."""
    times = np.linspace(edges[:-1], edges[1:], 10, axis=1)
    sung = np.eye(13)[pitch_classes(tune, times)].mean(axis=1)[:, :12]
    frames = ((times - chroma.start) * chroma.rate).astype(int)
    harmony = chroma.values.take(frames, axis=1, mode="clip").mean(axis=2).T
    harmony /= harmony.sum(axis=1, keepdims=True) + 1e-6
    tonic = max(range(12), key=lambda key: (sung + harmony)[:, (key + _MAJOR) % 12].sum())
    triads = (tonic + _MAJOR[(np.arange(6)[:, None] + (0, 2, 4)) % 7]) % 12
    fits = (sung + rng.uniform(0, 3) * harmony)[:, triads].sum(axis=2)
    if rng.random() < 0.5:
        fits = (fits[::2] + fits[1::2]).repeat(2, axis=0) / 2
    return triads[(fits + rng.gumbel(0, 0.15, fits[::2].shape).repeat(2, axis=0)).argmax(axis=1)]


def _band(rng: Generator, chords: Array, edges: Array, beat_seconds: float) -> Iterator[tuple]:
    program, bass = rng.choice(_CHORD_PROGRAMS), rng.integers(32, 40)
    is_broken, has_drums = rng.random() < 0.35, rng.random() < 0.7
    beats_per_bar = round((edges[2] - edges[0]) / beat_seconds)
    for beat, start in enumerate(np.arange(0, edges[-1] - 0.01, beat_seconds)):
        chord, end = chords[edges.searchsorted(start + 0.01) - 1], start + beat_seconds
        for i, pitch in enumerate(55 + (chord - 7) % 12):
            yield start + is_broken * i * beat_seconds / 3, end, pitch, 0.3, program
        yield start, end, 36 + chord[2 * (beat % beats_per_bar == 2)], 0.5, bass
        if has_drums:
            yield start, end, _SNARE if beat % beats_per_bar % 2 else _KICK, 0.5, DRUMS
            yield start + beat_seconds / 2, end, _HAT, 0.3, DRUMS
