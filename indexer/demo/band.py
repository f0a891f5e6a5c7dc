"""Arranges a lead sheet for the band, and records it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from indexer.demo.notation import BEATS_PER_BAR, read_chords, read_melody
from indexer.demo.synthesiser.instruments import DRUMS
from indexer.demo.synthesiser.oscillator import HAT, KICK, SNARE
from indexer.demo.synthesiser.room import in_a_room
from indexer.demo.synthesiser.synth import Instrument, Note, play
from indexer.features.series import Samples

_BEATS_PER_LINE = 4 * BEATS_PER_BAR
_RING_SECONDS = 0.6
_KIT = {"kick": (KICK, 0.6), "snare": (SNARE, 0.55), "hat": (HAT, 0.1)}
# The lowest MIDI pitch and the loudness of each accompanist.
_RANGES = {"bass": (36, 0.6), "chords": (55, 0.22), "pad": (64, 0.1)}


@dataclass(frozen=True)
class Section:
    """One section of a lead sheet. `notation` describes the `chords` and the `melody`.

    `groove` gives each accompanist a bar of eight eighth notes. In it, `x` is a drum stroke or the
    whole chord, a digit is one chord tone counted from the root, `-` holds and `.` rests.

    `lyrics` has a letter for each line of four bars, and equal letters are sung to the same words.
    Without lyrics the soloist plays the melody. `transposition` moves everything by semitones, and
    `octave` moves only the melody.
    """

    chords: str
    melody: str
    groove: Mapping[str, str]
    lyrics: str = ""
    transposition: int = 0
    octave: int = 0


@dataclass(frozen=True)
class Piece:
    """A lead sheet and its players. It sounds `transposition` semitones above what is written."""

    title: str
    bpm: float
    transposition: int
    players: Mapping[str, Instrument]
    sections: tuple[Section, ...]
    swing: bool = False


def record(piece: Piece, rate: int) -> Samples:
    """The piece as mono samples at `rate` Hz, with reverberation."""
    notes = arrange(piece)
    duration = max(note.start + note.length for note in notes) + _RING_SECONDS
    dry = play(notes, {"drums": DRUMS, **piece.players}, duration, rate)
    wet = in_a_room(np.random.default_rng(0), dry, rate, rt60=1.0, reverberation_db=-12)
    return np.asarray(0.9 * wet / np.abs(wet).max(), np.float32)


def arrange(piece: Piece) -> list[Note]:
    """Every player's notes, timed in seconds."""
    notes, first_beat = [], 0
    for section in piece.sections:
        key = piece.transposition + section.transposition
        chords = [tuple(tone + key for tone in chord) for chord in read_chords(section.chords)]
        for note in (*_melody(section, key), *_accompaniment(section.groove, chords)):
            start, end = (_seconds(first_beat + note.start + t, piece) for t in (0, note.length))
            notes.append(note._replace(start=start, length=end - start))
        first_beat += len(chords)
    return notes


def _seconds(beat: float, piece: Piece) -> float:
    whole, part = divmod(beat, 1)
    return (whole + (2 / 3 if piece.swing and part == 0.5 else part)) * 60 / piece.bpm


def _melody(section: Section, key: int) -> Iterator[Note]:
    """The section's melody, timed in beats from its start."""
    player = "voice" if section.lyrics else "soloist"
    notes = read_melody(section.melody)
    for line, in_line in groupby(notes, lambda note: int(note[0] // _BEATS_PER_LINE)):
        words = ord(section.lyrics[line]) if section.lyrics else 0
        for syllable, (at, held, pitch) in enumerate(in_line, start=100 * words):
            yield Note(at, held, pitch + key + 12 * section.octave, 0.8, player, syllable)


def _accompaniment(groove: Mapping[str, str], chords: list[tuple[int, ...]]) -> Iterator[Note]:
    """The accompanists' notes, timed in beats. `chords` has one chord for each beat."""
    for player, bar in groove.items():
        for stroke in re.finditer(r"[x\d]-*", bar * (len(chords) // BEATS_PER_BAR)):
            at, held = stroke.start() / 2, len(stroke[0]) / 2
            if player in _KIT:
                yield Note(at, held, *_KIT[player], "drums")
                continue
            chord, (lowest, loudness) = chords[int(at)], _RANGES[player]
            for tone in chord if stroke[0][0] == "x" else [chord[int(stroke[0][0]) - 1]]:
                yield Note(at, held, lowest + (tone - lowest) % 12, loudness, player)
