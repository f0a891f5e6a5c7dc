"""Rendered excerpts with the pitch class of their tune."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from evaluation.records import read
from indexer.features.series import Array, Samples
from indexer.features.spectrum import FRAME_RATE, pitch_spectrum
from training.melody.singer import sing
from training.melody.songs import Song, read_song
from training.rendering.arrangement import is_drum
from training.rendering.mixing import mix
from training.rendering.sampler import Sampler

FOLDERS = ("midi/bands/train", "midi/bands/unsectioned", "midi/pop909/train")
REST = 12

_SECONDS = 8.0
_SUNG_SHARE, _SOLO_SHARE = 0.55, 0.08
_PIANO = 0
_LEAD_PROGRAMS = (*range(32), *range(40, 44), *range(48, 88))


@dataclass(frozen=True, eq=False)
class Excerpt:
    """`classes` has a pitch class or `REST` for each frame of the pitch `spectrum`."""

    spectrum: Array
    classes: Array


def read_songs(folder: Path) -> list[Song]:
    paths = sorted(folder.glob("*.json"))
    marked = [path for path in paths if "pop909" in path.stem or "voice_channel" in read(path)]
    return [song for path in marked if (song := read_song(path))]


def render_excerpt(rng: Generator, songs: Sequence[Song], sampler: Sampler) -> Excerpt:
    song = songs[rng.integers(len(songs))]
    start = rng.choice(song.tune["start"]) - rng.uniform(0, 1)
    tempo, key = np.exp(rng.uniform(-0.25, 0.4)), rng.integers(-4, 5)
    tune, band = (played(part, start, _SECONDS, tempo, key) for part in (song.tune, song.band))
    classes = pitch_classes(tune, np.arange(0, _SECONDS, 1 / FRAME_RATE))
    if np.mean(classes == REST) > 0.5:
        return render_excerpt(rng, songs, sampler)
    band = band[:0] if rng.random() < _SOLO_SHARE else band
    samples = perform(rng, tune, band, sampler, _SECONDS, sung=rng.random() < _SUNG_SHARE)
    spectrum = pitch_spectrum(samples) / samples.std()
    return Excerpt(spectrum[:, : len(classes)].astype(np.float16), classes)


def played(notes: Array, start: float, seconds: float, tempo: float, key: int) -> Array:
    """The notes that sound in the `seconds` from `start`, at this tempo and in this key."""
    notes = notes.copy()
    for edge in ("start", "end"):
        notes[edge] = ((notes[edge] - start) / tempo).clip(0, seconds)
    notes["pitch"] += key * ~is_drum(notes)
    return notes[notes["end"] > notes["start"]]


def pitch_classes(tune: Array, times: Array) -> Array:
    """The tune's pitch class at each of `times`. A note lasts through a short gap after it."""
    note = tune["start"].searchsorted(times, "right") - 1
    return np.where((note >= 0) & (times < tune["end"][note] + 0.1), tune["pitch"][note] % 12, REST)


def perform(
    rng: Generator, tune: Array, band: Array, sampler: Sampler, seconds: float, *, sung: bool
) -> Samples:
    """Play the tune over the band, in the range of a voice or on any instrument."""
    tune = tune.copy()
    middle = rng.uniform(51, 71) if sung else rng.uniform(55, 82)
    tune["pitch"] += 12 * round((middle - np.median(tune["pitch"])) / 12)
    tune["gain"] = np.exp(rng.normal(0, 0.2, len(tune)))
    tune["program"] = _PIANO if rng.random() < 0.35 else rng.choice(_LEAD_PROGRAMS)
    lead = sing(rng, tune, seconds) if sung else sum(sampler.stems(rng, tune, seconds).values())
    stems = sampler.stems(rng, band, seconds)
    return mix(rng, stems | {"voice" if stems else "others": lead})
