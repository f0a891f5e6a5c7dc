"""A recording's melody as a tune is matched against it: probabilities, with long rests cut out."""

from dataclasses import dataclass

import numpy as np

from indexer.features.series import Array
from indexer.themes.chromagrams import Chromagrams, Stream
from indexer.themes.frames import RATE
from indexer.themes.tune import RATE as TUNE_RATE
from indexer.themes.tune import Tune, tune_of

_SOUNDING = 0.25
_HELD_FRAMES = 3
_HELD_SHARE = 0.7
_LONG_NOTE_FRAMES, _OPENING_FRAMES = 7, 5
_AT_A_PHRASE = 0.35


@dataclass(frozen=True, eq=False)
class Melody:
    """`probabilities` has shape (12, n), and `times` gives the seconds of those n frames.

    `entries` says how likely a tune is to begin on each, from 0 to 1.
    """

    audio_id: int
    probabilities: Array
    times: Array
    entries: Array

    def __len__(self) -> int:
        return len(self.times)


def melody_of(audio_id: int, chroma: Chromagrams) -> Melody:
    """In a short rest, the note before it is held, as it is in a `Tune`."""
    salience = salience_of(chroma)
    total, places = salience.sum(axis=0), np.arange(salience.shape[1])
    latest = np.maximum.accumulate(np.where(total > _SOUNDING, places, -_HELD_FRAMES - 1))
    kept = np.flatnonzero(places - latest <= _HELD_FRAMES)
    last_note = salience[:, latest[kept]] / total[latest[kept]]
    in_rest = _HELD_SHARE * last_note + np.float32((1 - _HELD_SHARE) / 12)
    probabilities = salience[:, kept] + (1 - total[kept]) * in_rest
    return Melody(
        audio_id, probabilities, chroma.start + kept / RATE, _entries(probabilities, kept)
    )


def tune_of_melody(chroma: Chromagrams) -> Tune:
    """The likeliest pitch class of each frame. It counts as sung, since it may be a hum's."""
    salience = salience_of(chroma)
    pitches = np.where(salience.sum(axis=0) > _SOUNDING, salience.argmax(axis=0), np.nan)
    return tune_of(pitches.repeat(round(TUNE_RATE / RATE)), is_sung=True)


def _entries(probabilities: Array, kept: Array) -> Array:
    """People start where the piece does, or else a phrase: after a rest or a long note."""
    changes = np.flatnonzero(np.diff(probabilities.argmax(axis=0), prepend=-1))
    after_long = changes[1:][np.diff(kept[changes]) >= _LONG_NOTE_FRAMES]
    after_rest = np.flatnonzero(np.diff(kept) > 1) + 1
    entries = np.zeros(len(kept), np.float32)
    near = np.r_[after_long, after_rest][:, None] + np.arange(-1, 2)
    entries[near.clip(0, len(kept) - 1)] = _AT_A_PHRASE
    entries[:_OPENING_FRAMES] = 1
    return entries


def salience_of(chroma: Chromagrams) -> Array:
    """The stream holds centred square roots. A frame's probabilities add up to 1 at most."""
    frames = chroma.frames[Stream.MELODY]
    squares = (frames - frames.min(axis=0)) ** 2
    return np.asarray(squares / np.maximum(1, squares.sum(axis=0)))
