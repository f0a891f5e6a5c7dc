"""Random changes of time and scoring that keep an arrangement's beats true."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from training.rendering.arrangement import DRUMS, VOICE, Arrangement, is_drum

_STRINGS_AND_WINDS = (40, 42, 48, 48, 49, 60, 68, 71, 73)


def excerpt(rng: Generator, piece: Arrangement, seconds: float) -> Arrangement:
    """An excerpt of about `seconds` that starts on a beat."""
    playing = piece.beats[piece.beats > piece.notes["start"].min() - 0.1]
    start = rng.choice(playing[playing <= max(playing[0], playing[-1] - seconds)])
    return piece.warped(np.array([start, start + seconds]), np.array([0, seconds]))


def with_beats_cut(rng: Generator, piece: Arrangement, *, bars: float, beats: int) -> Arrangement:
    """The piece with `beats` beats cut from a share, `bars`, of its bars of four."""
    if piece.downbeats is None:
        return piece
    lengths, firsts = np.diff(piece.beats), piece.beats.searchsorted(piece.downbeats - 1e-3)
    shortened = firsts[:-1][(np.diff(firsts) == 4) & (rng.random(len(firsts) - 1) < bars)]
    lengths[shortened[:, None] + rng.integers(2, 5 - beats) + np.arange(beats)] = 0
    return piece.warped(piece.beats, np.r_[0, lengths.cumsum()])


def swung(rng: Generator, piece: Arrangement) -> Arrangement:
    """The piece with every second eighth note late, or every second sixteenth at a slow tempo."""
    parts = 4 if np.median(np.diff(piece.beats)) > 0.62 and rng.random() < 0.7 else 2
    places = np.arange(parts * (len(piece.beats) - 1) + 1)
    late = places + places % 2 * rng.uniform(0.12, 0.38)
    old, new = (
        np.interp(x / parts, np.arange(len(piece.beats)), piece.beats) for x in (places, late)
    )
    return piece.warped(old, new)


def with_drift(
    rng: Generator, piece: Arrangement, *, drift: float, unevenness: float
) -> Arrangement:
    """The piece at another tempo that wanders by `drift`, with beats uneven by `unevenness`."""
    lengths = np.diff(piece.beats)
    wander = gaussian_filter1d(rng.normal(size=len(lengths)), 6) * 4.6
    stretch = rng.normal(0, 0.07) + drift * wander + rng.normal(0, unevenness, len(lengths))
    return piece.warped(
        piece.beats, rng.uniform(0, 1) + np.r_[0, (lengths * np.exp(stretch)).cumsum()]
    )


def humanised(rng: Generator, piece: Arrangement) -> Arrangement:
    """The piece in another key, with each player a little off the beat and each note uneven."""
    notes, looseness = piece.notes.copy(), rng.uniform(0.002, 0.018)
    is_pitched = notes["program"] < DRUMS
    spread = np.where(is_drum(notes), 0.5, np.where(notes["program"] == VOICE, 2.5, 1)) * looseness
    lag = rng.normal(size=VOICE + 1)[notes["program"]] * 0.5 + rng.normal(size=len(notes))
    notes["start"] += spread * lag
    notes["pitch"] += rng.integers(-4, 5) * is_pitched
    notes["gain"] *= np.exp(rng.normal(0, rng.uniform(0, 0.3), len(notes)))
    return replace(piece, notes=notes)


def thinned(rng: Generator, piece: Arrangement) -> Arrangement:
    """The piece, at random without its drums and without some other instruments."""
    is_playing = rng.random(VOICE + 1) > rng.choice([0, 0, 0.3])
    is_playing[DRUMS:VOICE] = rng.random() > 0.25
    is_kept = is_playing[piece.notes["program"]]
    return piece.only(is_kept) if is_kept.sum() > 0.2 * len(is_kept) else piece


def orchestrated(rng: Generator, piece: Arrangement) -> Arrangement:
    """The piece on strings and winds, whose onsets are soft."""
    notes = piece.notes[piece.notes["program"] < DRUMS]
    notes["program"] = rng.choice(_STRINGS_AND_WINDS, 8)[notes["pitch"] // 16]
    return replace(piece, notes=notes) if len(notes) else piece
