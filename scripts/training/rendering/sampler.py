"""Plays an arrangement on stored notes, one stem for each group of instruments."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from indexer.features.series import Array, Samples
from indexer.features.spectrum import SAMPLE_RATE
from training.rendering.arrangement import DRUMS, VOICE, is_drum
from training.rendering.samples import (
    KITS,
    MELODIC_PROGRAMS,
    PITCHES,
    SOUNDFONTS,
    soundfont_notes,
    spoken_syllables,
)
from training.stages import Stages

_GUITARS, _BASSES = range(24, 32), range(32, 40)
_LONGEST_NOTE_SECONDS = 6.0
_DRUM_SECONDS = 1.0
_CONSONANT_SECONDS = 0.05  # a singer starts a syllable early, so that its vowel is on time
_RELEASE = np.linspace(1, 0, round(0.09 * SAMPLE_RATE), dtype=np.float32) ** 2


@dataclass(frozen=True, eq=False)
class Sampler:
    """`soundfonts` and `voices` are as `samples` makes them."""

    soundfonts: list[Array]
    voices: list[list[Array]]

    @classmethod
    def recorded(cls, stages: Stages) -> "Sampler":
        return cls(
            list(stages.run("notes", soundfont_notes, SOUNDFONTS).values()), spoken_syllables()
        )

    def stems(self, rng: Generator, notes: Array, seconds: float) -> dict[str, Samples]:
        """Play the notes. Each program gets a random soundfont and level, and may be swapped."""
        stems: dict[str, Samples] = {}
        notes = notes[(notes["start"] < seconds) & (notes["gain"] > 0)]
        for program in np.unique(notes["program"]).tolist():
            if MELODIC_PROGRAMS <= program < DRUMS:
                continue
            part = notes[notes["program"] == program]
            stem = stems.setdefault(_stem_of(part), np.zeros(round(seconds * SAMPLE_RATE), "f4"))
            sounds = self._sounds(rng, program, part)
            _play(stem, part, sounds, 10 ** (rng.normal(0, 3) / 20))
        return stems

    def _sounds(self, rng: Generator, program: int, part: Array) -> dict[int, Samples]:
        pitches = np.unique(part["pitch"]).tolist()
        if program == VOICE:
            voice = self.voices[rng.integers(len(self.voices))]
            return {n: _resampled(voice[n % len(voice)], rng.uniform(0.7, 1.3)) for n in pitches}
        soundfont = self.soundfonts[rng.integers(len(self.soundfonts))]
        if program >= DRUMS:
            kit = soundfont[MELODIC_PROGRAMS + rng.integers(len(KITS) - 1)]
            return {pitch: _retuned_drum(rng, kit[_row(pitch)]) for pitch in pitches}
        relative = program // 8 * 8 + rng.integers(8) if rng.random() < 0.3 else program
        return {pitch: _sustained(soundfont[relative, _row(pitch)]) for pitch in pitches}


def _stem_of(part: Array) -> str:
    program = part["program"][0]
    if program >= DRUMS:
        return "drums" if is_drum(part)[0] else "voice"
    return "guitars" if program in _GUITARS else "bass" if program in _BASSES else "others"


def _play(stem: Samples, part: Array, sounds: dict[int, Samples], level: float) -> None:
    early = _CONSONANT_SECONDS * (part["program"][0] == VOICE)
    seconds = np.where(is_drum(part), _DRUM_SECONDS, part["end"] - part["start"]).clip(0.03)
    starts = ((part["start"] - early).clip(0) * SAMPLE_RATE).astype(int).tolist()
    lengths = ((seconds * SAMPLE_RATE).astype(int) + len(_RELEASE)).tolist()
    gains = (part["gain"] * level).tolist()
    for start, length, pitch, gain in zip(
        starts, lengths, part["pitch"].tolist(), gains, strict=True
    ):
        sound = sounds[pitch][:length] * gain
        sound[-len(_RELEASE) :] *= _RELEASE[-len(sound) :]
        target = stem[start : start + len(sound)]
        target += sound[: len(target)]


def _row(pitch: int) -> int:
    """The row of the stored note for `pitch`. A pitch that was not stored is moved by octaves."""
    row = pitch - PITCHES.start
    return row % 12 if row < 0 else row - 12 * max(0, (row - len(PITCHES)) // 12 + 1)


def _sustained(note: Array) -> Samples:
    """A longer note. One that does not die away repeats its second half, backwards and forwards."""
    sound = note.astype(np.float32)
    head, tail = np.array_split(sound, 2)
    if np.abs(tail[len(tail) // 2 :]).mean() < 0.75 * np.abs(tail[: len(tail) // 2]).mean():
        return sound
    missing = round(_LONGEST_NOTE_SECONDS * SAMPLE_RATE) - len(sound)
    return np.concatenate([head, np.pad(tail, (0, missing), mode="reflect")])


def _retuned_drum(rng: Generator, note: Array) -> Samples:
    return _resampled(note, np.exp(rng.normal(0, 0.15))) * np.float32(np.exp(rng.normal(0, 0.4)))


def _resampled(sound: Array, speed: float) -> Samples:
    places = np.arange(0, len(sound) - 1, speed)
    return np.interp(places, np.arange(len(sound)), sound).astype(np.float32)
