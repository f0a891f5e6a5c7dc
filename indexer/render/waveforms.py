"""Waveforms for drawing: the level of each part of a track, scaled so that the loudest is 1."""

import wave
from itertools import pairwise
from pathlib import Path

import numpy as np

from indexer.features import level, profile
from indexer.features.series import Array, Features, Series
from indexer.store import recordings
from indexer.store.encoding import FeatureFormatError, decode_features
from indexer.store.engine.database import Database
from indexer.track import Track

_EXTRACTORS_WITH_LEVELS = ("profile", "chroma", "cens", "constant-q", "texture", "notes")
_MOST_STORED_POINTS = 20_000
_BLOCK_FRAMES = 1 << 19


def waveform_of_wav(path: Path, points: int) -> list[float]:
    """The RMS of `points` equal parts of a 16-bit WAV file."""
    with path.open("rb") as file, wave.open(file) as wav:
        frames = wav.getnframes()
        edges = np.linspace(0, frames, points + 1).astype(int)
        step = max(1, _BLOCK_FRAMES * points // max(frames, 1))
        powers = []
        for first, last in pairwise([*range(0, points, step), points]):
            block = np.frombuffer(wav.readframes(int(edges[last] - edges[first])), np.int16)
            within = (edges[first : last + 1] - edges[first]) * wav.getnchannels()
            powers.append(_means(np.square(block, dtype=np.float32), within))
    return _scaled_levels(np.concatenate(powers))


def stored_waveform(database: Database, track: Track) -> list[float] | None:
    """A rough waveform from the levels among the track's stored features, if it has any."""
    with database.read() as connection:
        stored = (
            recordings.features_of_track(connection, track.id, n) for n in _EXTRACTORS_WITH_LEVELS
        )
        data = next(filter(None, stored), None)
    try:
        power = _power(decode_features(data)) if data else None
    except FeatureFormatError:
        return None
    if power is None or not power.values.size:
        return None
    times = np.arange(0.5, track.duration * power.rate) / power.rate
    known = power.start + np.arange(len(power.values)) / power.rate
    frames = np.interp(times, known, power.values, left=0, right=0)
    points = min(len(frames), _MOST_STORED_POINTS)
    return _scaled_levels(_means(frames, np.linspace(0, len(frames), points + 1).astype(int)))


def _power(features: Features) -> Series | None:
    if series := features.series.get("bands"):
        decibels = series.values / profile.BAND_STEPS_PER_DB + profile.BAND_FLOOR_DB
    elif series := features.series.get("level"):
        decibels = series.values.astype(float) + level.FLOOR_DB
    else:
        return None
    return Series((10 ** (decibels / 10)).sum(axis=0), series.rate, series.start)


def _means(values: Array, edges: Array) -> Array:
    """The mean from each edge to the next. An empty interval takes the value at its edge."""
    sums = np.add.reduceat(np.append(values, values.dtype.type(0)), edges[:-1])
    return np.asarray(sums / np.maximum(np.diff(edges), 1))


def _scaled_levels(power: Array) -> list[float]:
    levels = np.sqrt(power.astype(float))
    scaled: list[float] = (levels / (levels.max(initial=0) or 1)).round(3).tolist()
    return scaled
