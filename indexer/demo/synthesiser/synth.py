"""Plays notes on instruments, and mixes the sounds."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from indexer.features.series import Samples


class Note(NamedTuple):
    """A note for the instrument `player`. `start` and `length` are seconds, and `pitch` is MIDI.

    A `Voice` sings the same consonant and vowels for the same `syllable`.
    """

    start: float
    length: float
    pitch: float
    loudness: float
    player: str
    syllable: int = 0


class Instrument(Protocol):
    def sound(self, note: Note, rate: int) -> Samples:
        """The note from its start, at a loudness of 1."""


def play(
    notes: Iterable[Note], players: Mapping[str, Instrument], duration: float, rate: int
) -> Samples:
    """The notes as `duration` seconds of mono samples at `rate` Hz, with no reverberation."""
    sounds = ((n.start, players[n.player].sound(n, rate) * np.float32(n.loudness)) for n in notes)
    return mixed(sounds, round(duration * rate), rate)


def mixed(sounds: Iterable[tuple[float, Samples]], count: int, rate: int) -> Samples:
    """The sum of the sounds, each from its start in seconds, cut to `count` samples."""
    mix = np.zeros(count, np.float32)
    for start, sound in sounds:
        first = int(start * rate)
        target = mix[first : first + len(sound)]
        target += sound[: len(target)]
    return mix
