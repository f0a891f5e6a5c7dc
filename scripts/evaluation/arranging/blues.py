"""Twelve-bar blues: two bars of a song's verse, moved through the changes, under a new tune."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random
from statistics import median
from typing import NamedTuple

import mido
import numpy as np

from evaluation.arranging.splicing import Arrangement, Song
from evaluation.datasets.item import Item
from evaluation.datasets.midi import DRUM_CHANNEL, Note

# Each bar's root, in semitones above the tonic: plain, with a quick change, and with a turnaround.
CHANGES = (
    (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 0),
    (0, 5, 0, 0, 5, 5, 0, 0, 7, 5, 0, 0),
    (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7),
)
_ARRANGEMENTS_OF_A_SONG = 2
_DOMINANT_SEVENTH = (0, 4, 7, 10)
_MINOR_PENTATONIC = (-5, -2, 0, 3, 5, 7, 10, 12)
_LEADS = (22, 27, 53, 66)  # General MIDI: harmonica, clean guitar, voice, tenor saxophone
_LEAD_VELOCITY = 105
_LEAD_CONTROLS = {0: 0, 7: 115, 11: 127}  # bank, volume and expression
_VARIED_SHARE = 0.25

Line = list[tuple[int, int, int]]  # start and end in eighths of a bar, and a place in the scale


class _Bar(NamedTuple):
    fit: float
    root: int
    start: float
    end: float


def arrange(song: Song, seed: str) -> Iterator[Item]:
    """It needs bar lines. The song's own tune is left out where its channel is known."""
    if len(riff := _riff(song)) == 2:
        for number in range(_ARRANGEMENTS_OF_A_SONG):
            yield _blues(song, riff, Random(f"{seed} {number}"))


def _blues(song: Song, riff: Sequence[_Bar], rng: Random) -> Item:
    band = _Band(Arrangement(song), riff, rng.choice(_LEADS))
    changes, choruses = rng.choice(CHANGES), rng.randint(4, 6)
    solo, call, answer = rng.randint(2, choruses - 1), _line(rng), _line(rng)
    if rng.random() < 0.5:
        band.play(changes[8:], [])
        band.arrangement.end_section("i", "intro")
    for chorus in range(choruses):
        is_solo = chorus == solo and chorus < choruses - 1  # the last is always a verse
        for first, line in zip((0, 4, 8), (call, call, answer), strict=True):
            band.play(changes[first : first + 4], _line(rng, 28) if is_solo else _varied(line, rng))
        band.arrangement.end_section("A", "solo" if is_solo else "verse")
    return band.arrangement.item("blues")


class _Band:
    """The lead takes over the channel that the riff uses least, or the voice's."""

    def __init__(self, arrangement: Arrangement, riff: Sequence[_Bar], program: int) -> None:
        self.arrangement, self._riff = arrangement, riff
        song = arrangement.song
        used = [note.channel for bar in riff for note in song.notes_between(bar.start, bar.end)]
        idlest = min((channel for channel in range(16) if channel != DRUM_CHANNEL), key=used.count)
        self._channel = song.labels.get("voice_channel", idlest)
        setup = [
            mido.Message("control_change", channel=self._channel, control=control, value=value)
            for control, value in _LEAD_CONTROLS.items()
        ]
        setup.append(mido.Message("program_change", channel=self._channel, program=program))
        arrangement.controls += [(0.0, message) for message in setup]

    def play(self, roots: Sequence[int], line: Line) -> None:
        tonic, start = self._riff[0].root, self.arrangement.now
        for number, root in enumerate(roots):
            bar = self._riff[number % 2]
            semitones = (tonic + root - bar.root + 6) % 12 - 6
            self.arrangement.play(bar.start, bar.end, semitones, mute=[self._channel])
        eighth = (self.arrangement.now - start) / len(roots) / 8
        for first, last, step in line:
            times = start + first * eighth, start + (last - 0.1) * eighth
            pitch = 60 + tonic + _MINOR_PENTATONIC[step]
            self.arrangement.notes.append(Note(*times, pitch, _LEAD_VELOCITY, self._channel))


def _riff(song: Song) -> list[_Bar]:
    """Of the verses' busier bars, the two that keep best to one chord."""
    verses = [s for s in song.labels["sections"] if s["role"] == "verse"]
    silent = (DRUM_CHANNEL, song.labels.get("voice_channel"))
    bars = {
        (start, end): [n for n in song.notes_between(start, end) if n.channel not in silent]
        for start, end in pairwise(song.labels.get("downbeats", []))
        if any(verse["start"] <= (start + end) / 2 < verse["end"] for verse in verses)
    }
    busy = max(1, median(map(len, bars.values()))) if bars else 1
    fitted = [_on_one_chord(notes, *edges) for edges, notes in bars.items() if len(notes) >= busy]
    return sorted(fitted, reverse=True)[:2]


def _on_one_chord(notes: Sequence[Note], start: float, end: float) -> _Bar:
    """The root is the lowest note of the first beat. `fit` is the share of time on its chord."""
    opening = [note for note in notes if note.start < notes[0].start + (end - start) / 8]
    root = min(note.pitch for note in opening) % 12
    lengths = [max(1e-3, min(note.end, end) - note.start) for note in notes]
    fits = [(note.pitch - root) % 12 in _DOMINANT_SEVENTH for note in notes]
    return _Bar(float(np.average(fits, weights=lengths)), root, start, end)


def _line(rng: Random, eighths: int = 18) -> Line:
    """By default a little over two bars, which leaves the rest of four to the band."""
    line, now, step = [], rng.randint(0, 2), rng.randint(3, 6)
    while now < eighths:
        length = rng.choice((1, 1, 1, 2, 2, 3))
        line.append((now, now + length, step))
        now, step = now + length, _neighbour(step, rng)
    return line


def _varied(line: Line, rng: Random) -> Line:
    return [
        (start, end, _neighbour(step, rng) if rng.random() < _VARIED_SHARE else step)
        for start, end, step in line
    ]


def _neighbour(step: int, rng: Random) -> int:
    return min(max(step + rng.choice((-2, -1, -1, 0, 1, 1)), 0), len(_MINOR_PENTATONIC) - 1)
