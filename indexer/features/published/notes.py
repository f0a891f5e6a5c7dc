"""Notes from stable pitch (Dannenberg 2002, "Transcription and segmentation")."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.level import level_from_samples
from indexer.features.published.pitch_track import RATE, SAMPLE_RATE, track_pitch
from indexer.features.series import Array, Extractor, Features, Samples, Series

GROUP = 7
AGREEING_TO_START = 5
AGREEING_TO_CONTINUE = 3
STABLE_SEMITONES = 0.25
DRIFT_SEMITONES = 0.7
SHORTEST_FRAMES = 4
TUNING_BINS = 10


def extract(samples: Samples) -> Features:
    """`notes` of the channel with the stronger melody, and `level`.

    The notes have rows of onset and duration in seconds and of tuned, fractional MIDI pitch.
    """
    channels = np.atleast_2d(samples)
    distinct = channels[:1] if np.array_equal(channels[0], channels[-1]) else channels
    notes = max((transcribe(track_pitch(c)) for c in distinct), key=lambda notes: notes[1].sum())
    notes[2] -= tuning_offset(notes[2])
    level = level_from_samples(distinct, SAMPLE_RATE)
    table = Series(notes.round(2).astype(np.float32), 0.0)
    return Features(channels.shape[1] / SAMPLE_RATE, {"notes": table, "level": level})


def transcribe(pitch: Array) -> Array:
    """Rows of onset, duration and pitch, shape (3, notes), from a pitch track at RATE."""
    starting = _stable_pitch(pitch, AGREEING_TO_START)
    continuing = _stable_pitch(pitch, AGREEING_TO_CONTINUE)
    notes = [
        (first / RATE, (last - first) / RATE, np.nanmedian(continuing[first:last][:RATE]))
        for first, last in _extents(starting.tolist(), continuing.tolist())
        if last - first >= SHORTEST_FRAMES
    ]
    return np.array(notes, dtype=float).reshape(-1, 3).T


def tuning_offset(pitches: Array) -> float:
    """How far the MIDI `pitches` lie from A440 tuning, in semitones, to the nearest 10 cents."""
    bins = np.round(pitches * TUNING_BINS).astype(int) % TUNING_BINS
    peak = np.bincount(bins, minlength=TUNING_BINS).argmax() / TUNING_BINS
    return float(peak - round(peak))


def _stable_pitch(pitch: Array, agreeing: int) -> Array:
    """The pitch on which `agreeing` estimates of the group around each frame agree, else NaN."""
    padded = np.pad(pitch, GROUP // 2, constant_values=np.nan)
    groups = np.sort(sliding_window_view(padded, GROUP), axis=1)
    spreads = np.nan_to_num(groups[:, agreeing - 1 :] - groups[:, : 1 - agreeing], nan=np.inf)
    middles = groups[np.arange(len(groups)), spreads.argmin(axis=1) + agreeing // 2]
    return np.where(spreads.min(axis=1) <= STABLE_SEMITONES, middles, np.nan)


def _extents(starting: list[float], continuing: list[float]) -> Iterator[tuple[int, int]]:
    """The first frame of each note and the frame after it. A note ends when its pitch drifts."""
    first = 0
    while first < len(starting):
        last = first
        while last < len(starting) and abs(continuing[last] - starting[first]) <= DRIFT_SEMITONES:
            last += 1
        if last > first:
            yield first, last
        first = max(last, first + 1)


EXTRACTOR = Extractor("notes", 1, SAMPLE_RATE, extract, stereo=True)
