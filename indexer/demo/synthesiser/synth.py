"""Turns notes into samples: `play` on chosen instruments, and `synthesise` on random ones."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from indexer.features.series import Samples


class Note(NamedTuple):
    """Seconds and MIDI pitch. A `Voice` makes the same sound for the same `syllable`."""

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
    """Dry mono samples, which depend on nothing but the arguments."""
    sounds = ((n.start, players[n.player].sound(n, rate) * np.float32(n.loudness)) for n in notes)
    return mixed(sounds, round(duration * rate), rate)


def mixed(sounds: Iterable[tuple[float, Samples]], count: int, rate: int) -> Samples:
    mix = np.zeros(count, np.float32)
    for start, sound in sounds:
        first = int(start * rate)
        target = mix[first : first + len(sound)]
        target += sound[: len(target)]
    return mix
