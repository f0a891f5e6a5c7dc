"""POP909 (Wang et al., 2020), with the phrases of Dai, Zhang and Dannenberg (2020)."""

import re
from collections import Counter
from functools import partial
from itertools import takewhile
from pathlib import Path

import mido
import numpy as np
from numpy.typing import NDArray

from evaluation.datasets.item import Found, Item, tiled
from evaluation.datasets.midi import last_release, onsets
from evaluation.records import Record

_BEATS_PER_BAR = _SIXTEENTHS_PER_BEAT = 4
_MELODY_CHANNEL = 0
_ROLES = {"i": "intro", "o": "outro"}


def find(source: Path) -> Found:
    songs = {path.parent.name: path.parent for path in source.rglob("beat_midi.txt")}
    return {
        f"pop909_{path.parent.name}": partial(convert, songs[path.parent.name], path.parent)
        for path in source.rglob("human_label1.txt")
        if path.parent.name in songs
    }


def convert(song: Path, phrases: Path) -> Item:
    path = song / f"{song.name}.mid"
    midi = mido.MidiFile(path)
    duration, beats = last_release(midi), np.loadtxt(song / "beat_midi.txt", usecols=0)
    origin = _first_labelled_beat(midi, beats, phrases / "melody.txt")
    labels: Record = {"duration": duration}
    for key, name in (("sections", "human_label1.txt"), ("sections_alt", "human_label2.txt")):
        letters, bars = zip(
            *re.findall(r"([A-Za-z])(\d+)", (phrases / name).read_text()), strict=True
        )
        firsts = origin + _BEATS_PER_BAR * np.cumsum([0, *map(int, bars[:-1])])
        if firsts[-1] >= len(beats):
            raise ValueError(f"{name} has more bars than the song")
        starts = beats[np.maximum(0, firsts)].tolist()
        labels[key] = tiled(starts, duration, _fields(letters))
    return Item(labels, ".mid", path.read_bytes())


def _first_labelled_beat(midi: mido.MidiFile, beats: NDArray[np.float64], melody: Path) -> int:
    """The labels count bars from the start of `melody`, whose rows are a pitch and a length."""
    rows = np.loadtxt(melody, dtype=int, ndmin=2)
    rest = sum(length for _, length in takewhile(lambda row: row[0] == 0, rows))
    first_note = min(time for time, note in onsets(midi) if note.channel == _MELODY_CHANNEL)
    return round(np.interp(first_note, beats, range(len(beats))) - rest / _SIXTEENTHS_PER_BEAT)


def _fields(letters: tuple[str, ...]) -> list[Record]:
    """Capitals have a melody. X and x mark phrases that never recur, so each is numbered."""
    seen, fields = Counter[str](), []
    for letter in letters:
        seen[letter] += 1
        label = f"{letter} {seen[letter]}" if letter in "Xx" else letter
        role = _ROLES.get(letter, "sung" if letter.isupper() else "instrumental")
        fields.append({"label": label, "role": role})
    return fields
