"""Plays notes on random instruments, so that a model learns to rely on no one sound."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from indexer.demo.synthesiser.oscillator import drum, oscillate, times
from indexer.demo.synthesiser.synth import Note, mixed
from indexer.features.series import Samples
from indexer.features.spectrum import SAMPLE_RATE
from synthesis.effects import in_a_random_room

_RELEASE_SECONDS = 0.08
_LONGEST_NOTE_SECONDS = 5.0
_RELEASE = np.linspace(1, 0, int(_RELEASE_SECONDS * SAMPLE_RATE), dtype=np.float32)


def synthesise(rng: Generator, notes: Sequence[Note], duration: float) -> Samples:
    """The notes as mono samples at `SAMPLE_RATE`, on random instruments in a random room.

    The shipped weights were fitted on this output, so keep it the same for the same seed.
    """
    tuning = rng.normal(0, 0.12)
    players = {
        name: _RandomPlayer(rng, name, tuning, max(n.length for n in notes if n.player == name))
        for name in sorted({n.player for n in notes})
    }
    sounds = ((note.start, players[note.player].play(note)) for note in notes)
    mix = mixed(sounds, int(duration * SAMPLE_RATE), SAMPLE_RATE)
    return in_a_random_room(rng, mix, SAMPLE_RATE)


@dataclass
class _RandomPlayer:
    rng: Generator
    name: str
    tuning: float
    longest: float  # seconds that it holds a note

    def __post_init__(self) -> None:
        rng, self.sung = self.rng, self.name.startswith("voice")
        self.partials = rng.uniform(0.3, 1, 12) / np.arange(1, 13) ** rng.uniform(0.6, 2.2)
        self.partials *= rng.uniform(0.6, 1.3) / np.linalg.norm(self.partials)
        sustained = self.sung or rng.random() < 0.35
        decay, attack = (0.1, 0.04) if sustained else (rng.uniform(0.8, 4), 0.005)
        self.seconds = seconds = times(_samples_of(self.longest), SAMPLE_RATE)
        self.envelope = np.exp(-decay * seconds) * np.minimum(1, seconds / attack)
        depth = rng.uniform(0.1, 0.7) if self.sung else rng.uniform(0, 0.15) * sustained
        self.vibrato = depth * np.sin(2 * np.pi * 5.5 * seconds) * np.minimum(1, 2 * seconds)
        self.waves: dict[tuple[float, int], Samples] = {}

    def play(self, note: Note) -> Samples:
        sound = self._wave(note.pitch)[: _samples_of(note.length)] * np.float32(note.loudness)
        sound[-len(_RELEASE) :] *= _RELEASE
        return sound

    def _wave(self, pitch: float) -> Samples:
        take = (pitch, int(self.rng.integers(4)) if self.sung else 0)
        if take not in self.waves:
            is_drum = self.name == "drums"
            self.waves[take] = drum(self.rng, pitch, SAMPLE_RATE) if is_drum else self._tone(pitch)
        return self.waves[take]

    def _tone(self, pitch: float) -> Samples:
        bend = self.vibrato
        if self.sung:
            scoop = self.rng.normal(-0.5, 0.8) * np.exp(-12 * self.seconds)
            bend = bend + self.rng.normal(0, 0.15) + scoop
        wave = oscillate(pitch + self.tuning, bend, self.partials, SAMPLE_RATE)
        return np.asarray(wave * self.envelope)


def _samples_of(held: float) -> int:
    return int(min(held, _LONGEST_NOTE_SECONDS) * SAMPLE_RATE) + len(_RELEASE)
