"""The key of a track: a linear classifier that treats all twelve tonics alike.

It generalises the key profiles of Krumhansl, "Cognitive foundations of musical pitch" (1990) to
several profiles: of notes, bass notes and chords, overall and where a key is clearest.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from indexer.analysis.auto.frames import centred, pooled, unit, window_mean
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.networks.layers import softmax
from indexer.features.networks.weights import load_weights
from indexer.features.series import Array

WEIGHTS = Path(__file__).with_name("key.npz")
TONICS = {
    "major": ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"),
    "minor": ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"),
}
KEYS = [f"{tonic} {mode}" for mode, tonics in TONICS.items() for tonic in tonics]
PROFILES = ("chroma", "bass", "major", "minor")
PLACES = ("overall", "opening", "ending", "section_starts", "section_ends")
COLUMNS = {"key": [f"{place}_{profile}" for place in PLACES for profile in PROFILES]}

ROTATIONS = (np.arange(12)[:, None] + np.arange(12)) % 12
TRIADS = ((0, 4, 7), (0, 3, 7))
_EDGE_FRAMES, _SECTION_EDGE_FRAMES = 16, 3


def pitch_profiles(track: TrackFeatures) -> Array:
    """The strength of each pitch class as a note, a bass note and a major or minor triad's root.

    The shape is (frames, `PROFILES`, 12), and each profile has its mean subtracted.
    """
    chroma, bass = (
        unit(centred(pooled(window_mean(fine, -2, 3))), softness=0.3)
        for fine in (track.chroma, track.bass)
    )
    triads = chord_probabilities(chroma, bass, TRIADS)
    return centred(np.hstack([chroma, bass, 2 * triads]).reshape(-1, len(PROFILES), 12))


def chord_probabilities(chroma: Array, bass: Array, qualities: Sequence[Sequence[int]]) -> Array:
    """The probability of each chord, of shape (frames, 12 * qualities), by template matching.

    `chroma` and `bass` have shape (frames, 12). A quality is a chord's semitones above its root.
    """
    templates = [np.roll(np.isin(range(12), x), root) for x in qualities for root in range(12)]
    matches = 6 * chroma @ np.array(templates, np.float32).T
    return softmax(matches + 2 * np.tile(bass, len(qualities)))


def key_inputs(profiles: Array, boundaries: Array) -> Array:
    """The mean profiles at each of `PLACES`, of shape (columns, 12).

    `boundaries` are the frames at which sections start.
    """
    edge = np.arange(_SECTION_EDGE_FRAMES)
    places = {
        "overall": profiles,
        "opening": profiles[:_EDGE_FRAMES],
        "ending": profiles[-_EDGE_FRAMES:],
        "section_starts": profiles.take((boundaries[:, None] + edge).ravel(), axis=0, mode="wrap"),
        "section_ends": profiles.take(
            (boundaries[:, None] - 1 - edge).ravel(), axis=0, mode="wrap"
        ),
    }
    return np.vstack([places[name].mean(axis=0) for name in PLACES])


def key_probabilities(inputs: Array) -> Array:
    """The probability of each of `KEYS`, from the result of `key_inputs`."""
    weights = _shipped_weights()
    logits = np.einsum("cti,mci->mt", inputs[:, ROTATIONS], weights["weight"])
    return softmax((logits + weights["bias"][:, None]).ravel())


@cache
def _shipped_weights() -> dict[str, Array]:
    return load_weights(WEIGHTS, COLUMNS)["key"]
