"""OpenBook (Mark Veltzer): jazz lead sheets in LilyPond, played once over block chords."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import median

import numpy as np

from evaluation.corpus import split
from evaluation.datasets import lilypond
from evaluation.datasets.item import Found, Item, parts
from evaluation.datasets.lilypond import Event, Mark, Music
from evaluation.datasets.midi import DETACHED_SECONDS, Note, from_notes

# General MIDI: alto saxophone, flute, trumpet and clarinet take turns, over piano and bass.
_LEADS, _ACCOMPANIMENT = (65, 73, 56, 71), (0, 32)
_LEAD_VELOCITY, _CHORD_VELOCITY, _BASS_VELOCITY = 96, 58, 80
_MIDDLE_OF_MELODY, _LOWEST_CHORD_NOTE, _LOWEST_BASS_NOTE = 70, 52, 36
# In semitones. The first name that fits counts.
_SEVENTHS = {r"maj|7\+": 11, "^m?6|dim7": 9, "7|9|11|13": 10}
_NINTHS = {"9-": 1, "9+": 3, "9": 2}

Timed = tuple[float, float, Event | Mark]


def find(source: Path) -> Found:
    sheets = {
        f"ob_{p.name.removesuffix('.ly.mako')}": p for p in source.rglob("openbook/*.ly.mako")
    }
    return {
        name: partial(convert, sheets[name], lead)
        for name, lead in zip(split("midi/standards"), cycle(_LEADS))
        if name in sheets
    }


def convert(sheet: Path, lead: int) -> Item:
    """A section starts at each rehearsal mark, and where a part is repeated. A' counts as A."""
    text = sheet.read_text(encoding="utf-8")
    version = _search(r"setDefaultVersionName\('(\w+)'\)", text)[1]
    voice, chords = (
        _search(rf"(?s)part=='{part}{version}':(.*?)% endif", text)[1]
        for part in ("Voice", "Chords")
    )
    value, dot, per_minute = _search(r"\\tempo[^\n]*?(\d+)(\.?)\s*=\s*(\d+)", voice).groups()
    whole_note = 60 * int(value) / int(per_minute) / (1.5 if dot else 1)
    melody, harmony = (list(_timed(lilypond.read(part), whole_note)) for part in (voice, chords))
    duration = round(harmony[-1][1], 3)
    if abs(melody[-1][1] - duration) > whole_note:
        raise ValueError("the melody and the chords differ in length")
    starts, names = [], [""]
    for start, _, mark in harmony:
        if isinstance(mark, Mark):
            starts.append(start)
            names.append(mark.name[:1] or names[-1])
    bar = whole_note * float(Fraction(_search(r"\\time\s+(\d+/\d+)", voice)[1]))
    notes = [*_melody(melody), *_block_chords(harmony, bar)]
    labels = {"duration": duration, "sections": parts(starts, duration, names[1:])}
    return Item(labels, ".mid", from_notes(notes, [lead, *_ACCOMPANIMENT]))


def _timed(music: Music, whole_note: float) -> Iterator[Timed]:
    now = 0.0
    for symbol in music:
        start, now = (
            now,
            now + (float(symbol.length) * whole_note if isinstance(symbol, Event) else 0),
        )
        yield start, now, symbol


def _melody(timed: list[Timed]) -> list[Note]:
    notes: list[Note] = []
    tied = None
    for start, end, event in timed:
        if isinstance(event, Event):
            if event.pitch is not None:
                held_from = notes.pop().start if event.pitch == tied else start
                notes.append(Note(held_from, end - DETACHED_SECONDS, event.pitch, _LEAD_VELOCITY))
            tied = event.pitch if event.is_tied else None
    octaves = round((_MIDDLE_OF_MELODY - median(note.pitch for note in notes)) / 12)
    return [note._replace(pitch=note.pitch + 12 * octaves) for note in notes]


def _block_chords(timed: list[Timed], bar: float) -> Iterator[Note]:
    """A long chord is struck again after each bar."""
    for start, end, chord in timed:
        if not isinstance(chord, Event) or chord.pitch is None:
            continue
        for struck in np.arange(start, end - DETACHED_SECONDS, bar).tolist():
            held = partial(Note, struck, min(struck + bar, end) - DETACHED_SECONDS)
            for interval in _intervals(chord.quality):
                yield held(_above(_LOWEST_CHORD_NOTE, chord.pitch + interval), _CHORD_VELOCITY, 1)
            bass = lilypond.pitch_class(chord.bass) if chord.bass else chord.pitch
            yield held(_above(_LOWEST_BASS_NOTE, bass), _BASS_VELOCITY, 2)


def _intervals(quality: str) -> list[int]:
    """The triad, its sixth or seventh, and its ninth. Higher extensions are left out."""
    is_minor, is_diminished = bool(re.match(r"m(?!aj)", quality)), "dim" in quality
    third = 5 if "sus" in quality else 3 if is_minor or is_diminished else 4
    is_augmented = "aug" in quality or "5+" in quality
    fifth = 6 if is_diminished or "5-" in quality else 8 if is_augmented else 7
    sevenths = [step for name, step in _SEVENTHS.items() if re.search(name, quality)]
    ninths = [step for name, step in _NINTHS.items() if name in quality]
    return [0, third, fifth, *sevenths[:1], *ninths[:1]]


def _above(lowest: int, pitch: int) -> int:
    return lowest + (pitch - lowest) % 12


def _search(pattern: str, text: str) -> re.Match[str]:
    if not (found := re.search(pattern, text)):
        raise ValueError(f"the sheet has nothing like {pattern}")
    return found
