"""The demo's instruments, which always make the same sound for the same note."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from indexer.demo.synthesiser.oscillator import drum, hold, times
from indexer.demo.synthesiser.synth import Note
from indexer.features.series import Samples


@dataclass(frozen=True)
class Timbre:
    """A pitched instrument.

    `partials` are the amplitudes of its harmonics, `decay` is its exponential decay rate per
    second, and `fade` is the seconds over which a note fades in and out.
    """

    partials: tuple[float, ...]
    decay: float = 0.0
    fade: float = 0.02

    def sound(self, note: Note, rate: int) -> Samples:
        seconds = times(round(note.length * rate), rate)
        wave = hold(note.pitch, seconds, self.partials, rate)
        return np.asarray(wave * np.exp(-self.decay * seconds) * fades(seconds, self.fade))


class Drums:
    """A drum kit. A note's pitch chooses the drum: `KICK`, `SNARE` or `HAT`."""

    def sound(self, note: Note, rate: int) -> Samples:
        return _stroke(note.pitch, rate)


FLUTE = Timbre((1.0, 0.3, 0.1))
REED = Timbre((1.0, 0.1, 0.9, 0.1, 0.6, 0.1, 0.4))
BRASS = Timbre((0.5, 1.0, 0.8, 0.7, 0.5, 0.4))
KEYBOARD = Timbre((1.0, 0.5, 0.3, 0.2, 0.1), decay=2.5)
DRUMS = Drums()


def fades(seconds: Samples, length: float) -> Samples:
    """A gain that rises over the first `length` seconds and falls over the last."""
    return np.asarray(np.minimum(1, np.minimum(seconds, seconds[::-1]) / length))


@cache
def _stroke(kind: float, rate: int) -> Samples:
    return drum(np.random.default_rng(0), kind, rate)
