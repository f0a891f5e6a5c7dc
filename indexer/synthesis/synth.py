"""A small synthesiser with random instruments, so that the model relies on no one sound."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter, oaconvolve

from indexer.features.series import Samples
from indexer.features.spectrum import SAMPLE_RATE

KICK, SNARE, HAT = 0, 1, 2

_TABLE = 1024
_RELEASE_SECONDS = 0.08
_LONGEST_NOTE_SECONDS = 5.0
_SECONDS = np.arange(int((_LONGEST_NOTE_SECONDS + 1) * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
_RELEASE = np.linspace(1, 0, int(_RELEASE_SECONDS * SAMPLE_RATE), dtype=np.float32)


class Note(NamedTuple):
    start: float
    length: float
    pitch: int
    loudness: float
    player: str


@dataclass
class Instrument:
    rng: Generator
    player: str
    tuning: float
    longest: float  # seconds that it holds a note

    def __post_init__(self) -> None:
        rng, self.sung = self.rng, self.player.startswith("voice")
        self.partials = rng.uniform(0.3, 1, 12) / np.arange(1, 13) ** rng.uniform(0.6, 2.2)
        self.partials *= rng.uniform(0.6, 1.3) / np.linalg.norm(self.partials)
        sustained = self.sung or rng.random() < 0.35
        decay, attack = (0.1, 0.04) if sustained else (rng.uniform(0.8, 4), 0.005)
        self.seconds = seconds = _SECONDS[: _samples_of(self.longest)]
        self.envelope = np.exp(-decay * seconds) * np.minimum(1, seconds / attack)
        depth = rng.uniform(0.1, 0.7) if self.sung else rng.uniform(0, 0.15) * sustained
        self.vibrato = depth * np.sin(2 * np.pi * 5.5 * seconds) * np.minimum(1, 2 * seconds)
        self.waves: dict[tuple[int, int], Samples] = {}

    def wave(self, pitch: int) -> Samples:
        take = (pitch, int(self.rng.integers(4)) if self.sung else 0)
        if take not in self.waves:
            self.waves[take] = self._drum(pitch) if self.player == "drums" else self._tone(pitch)
        return self.waves[take]

    def _tone(self, pitch: int) -> Samples:
        bend = self.vibrato
        if self.sung:
            scoop = self.rng.normal(-0.5, 0.8) * np.exp(-12 * self.seconds)
            bend = bend + self.rng.normal(0, 0.15) + scoop
        frequency = 440 * 2 ** ((pitch + self.tuning - 69) / 12)
        phase = np.cumsum(np.exp2(bend / 12), dtype=np.float64) * frequency / SAMPLE_RATE
        partials = self.partials * (frequency * np.arange(1, 13) < 0.47 * SAMPLE_RATE)
        table = np.fft.irfft(np.r_[0, 1j * partials], _TABLE).astype(np.float32) * _TABLE / 2
        return np.asarray(table[(phase * _TABLE).astype(np.intp) & _TABLE - 1] * self.envelope)

    def _drum(self, drum: int) -> Samples:
        seconds = _SECONDS[: SAMPLE_RATE // 2]
        noise = self.rng.normal(size=len(seconds))
        if drum == KICK:
            sound = 2 * np.sin(2 * np.pi * (50 * seconds - 3 * np.exp(-30 * seconds)))
        else:
            sound = noise if drum == SNARE else np.diff(noise, prepend=0)
        return np.asarray(sound * np.exp(-seconds * (30 if drum == HAT else 12)), np.float32)


def synthesise(rng: Generator, notes: Sequence[Note], duration: float) -> Samples:
    """Mono samples at `SAMPLE_RATE`, in a random room with a random amount of hiss."""
    tuning = rng.normal(0, 0.12)
    players = {
        name: Instrument(rng, name, tuning, max(n.length for n in notes if n.player == name))
        for name in sorted({n.player for n in notes})
    }
    mix = np.zeros(int(duration * SAMPLE_RATE), np.float32)
    for note in notes:
        first = int(note.start * SAMPLE_RATE)
        held = _samples_of(note.length)
        sound = players[note.player].wave(note.pitch)[:held] * np.float32(note.loudness)
        sound[-len(_RELEASE) :] *= _RELEASE
        target = mix[first : first + len(sound)]
        target += sound[: len(target)]
    return _in_a_room(rng, mix)


def _samples_of(held: float) -> int:
    return int(min(held, _LONGEST_NOTE_SECONDS) * SAMPLE_RATE) + len(_RELEASE)


def _in_a_room(rng: Generator, mix: Samples) -> Samples:
    seconds = _SECONDS[:SAMPLE_RATE]
    echo = rng.standard_normal(len(seconds), np.float32) * np.exp(-seconds / rng.uniform(0.05, 0.3))
    echo *= rng.uniform(0.05, 0.9) / np.linalg.norm(echo)
    echo[0] = 1
    wet = oaconvolve(mix, echo)[: len(mix)]
    if rng.random() < 0.5:
        hiss = lfilter([0.3], [1, -0.9], rng.standard_normal(len(mix), np.float32))
        wet += hiss * wet.std() * 10 ** rng.uniform(-2.5, -0.5)
    return np.asarray(0.9 * wet / np.abs(wet).max(), np.float32)
