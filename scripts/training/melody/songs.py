"""Arrangements with the tune set apart from its accompaniment."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from indexer.features.series import Array
from training.rendering.arrangement import VOICE, is_drum, read_arrangement

_TOGETHER_SECONDS = 0.05
_SYLLABLE_SECONDS = 0.1
_LEAST_AGREEMENT = 0.6


@dataclass(frozen=True, eq=False)
class Song:
    """`tune` and `band` are notes as an `Arrangement` has them. The tune has one at a time."""

    name: str
    tune: Array
    band: Array
    beats: Array


def read_song(labels: Path) -> Song | None:
    """The tune is the part that follows the syllables, or else the first, as in POP909.

    None if no part follows them.
    """
    arrangement = read_arrangement(labels)
    notes = arrangement.notes
    parts = parts_of(notes)
    syllables = np.sort(notes["start"][notes["program"] == VOICE])
    agreements = [_agreement(part, syllables) if len(syllables) else 1 for part in parts]
    lead = int(np.argmax(agreements))
    if agreements[lead] < _LEAST_AGREEMENT:
        return None
    band = np.concatenate([notes[:0], *parts[:lead], *parts[lead + 1 :]])
    return Song(labels.stem, top_line(parts[lead]), band, arrangement.beats)


def parts_of(notes: Array) -> list[Array]:
    """The notes of each player, from those of an `Arrangement`."""
    begins = (np.diff(notes["start"]) < 0) | (np.diff(notes["program"]) != 0)
    parts = np.split(notes[notes["program"] != VOICE], np.flatnonzero(begins) + 1)
    return [part for part in parts if len(part)]


def top_line(part: Array) -> Array:
    part = part[np.lexsort((-part["pitch"], np.round(part["start"] / _TOGETHER_SECONDS)))]
    line = part[np.diff(part["start"], prepend=-1) > _TOGETHER_SECONDS]
    line["end"][:-1] = np.minimum(line["end"][:-1], line["start"][1:])
    return line


def _agreement(part: Array, syllables: Array) -> float:
    """The F-measure of the part's onsets against the syllables."""
    onsets = top_line(part)["start"]
    after = np.append(onsets, np.inf)[onsets.searchsorted(syllables - _SYLLABLE_SECONDS)]
    met = np.sum(after < syllables + _SYLLABLE_SECONDS)
    return 0.0 if is_drum(part)[0] else 2 * min(met, len(onsets)) / (len(onsets) + len(syllables))
