"""A query from a MIDI file: a single line as a tune, and anything else by its harmony too."""

from collections import defaultdict
from collections.abc import Iterator

import mido
import numpy as np

from indexer.errors import AudioError
from indexer.features.series import Array
from indexer.structure import Span
from indexer.text import printable
from indexer.themes.chromagrams import Chromagrams, Stream
from indexer.themes.frames import RATE, normalised
from indexer.themes.notes import query_of_notes
from indexer.themes.query import Query, query_of_tune
from indexer.themes.tune import RATE as TUNE_RATE
from indexer.themes.tune import Tune, tune_of

_NOTE = np.dtype([("start", "f8"), ("end", "f8"), ("pitch", "i4"), ("velocity", "i4")])
_DRUM_CHANNEL = 9
_UNENDED_SECONDS = 1.0
_TOGETHER_SECONDS = 0.04
_MOST_CHORDS_IN_A_TUNE = 0.1
_HIGHEST_BASS = 55
_RINGING_SECONDS = 0.1
_DECAY_SECONDS = 1.5


def read_notes(path: str) -> Array:
    """The pitched notes in order of time, the highest of a chord first."""
    try:
        notes = np.array(list(_notes_of(mido.MidiFile(path, clip=True))), _NOTE)
    except Exception as error:  # mido raises half a dozen kinds, some of them bare
        reason = str(error) or "it is cut short"
        raise AudioError(f"{printable(path)} cannot be read as MIDI: {reason}") from error
    if not len(notes):
        raise AudioError(f"{printable(path)} has no pitched notes")
    return notes[np.lexsort((-notes["pitch"], notes["start"]))]


def query_of_motif(notes: Array) -> Query:
    """The top line at any tempo, as if it were typed."""
    line = _skyline(notes)
    lengths = np.diff(line["start"], append=line["end"][-1]).clip(_TOGETHER_SECONDS)
    return query_of_notes(list(zip(line["pitch"].tolist(), lengths.tolist(), strict=True)), 1.0)


def queries_of_span(notes: Array, span: Span) -> list[Query]:
    notes = notes[(notes["end"] > span.start) & (notes["start"] < span.end)]
    if not len(notes):
        return []
    line = _skyline(notes)
    tune = query_of_tune(_tune_of_line(line, span))
    if len(line) >= (1 - _MOST_CHORDS_IN_A_TUNE) * len(notes):
        return [tune]
    times = np.arange(span.start, span.end, 1 / RATE)
    parts = (notes, line, notes[notes["pitch"] <= _HIGHEST_BASS])  # in the order of `Stream`
    frames = normalised(np.stack([_chroma(part, times) for part in parts]), floor=0.1)
    return [Query(Chromagrams(frames).trimmed(), Stream.HARMONY), tune]


def _tune_of_line(line: Array, span: Span) -> Tune:
    times = np.arange(span.start, span.end, 1 / TUNE_RATE)
    latest = line[line["start"].searchsorted(times, "right") - 1]
    is_sounding = (latest["start"] <= times) & (times < latest["end"])
    return tune_of(np.where(is_sounding, latest["pitch"], np.nan))


def _notes_of(midi: mido.MidiFile) -> Iterator[tuple[float, float, int, int]]:
    now = 0.0
    held: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
    for message in midi:
        now += message.time
        if message.type in ("note_on", "note_off") and message.channel != _DRUM_CHANNEL:
            begun = held[message.channel, message.note]
            if message.type == "note_on" and message.velocity:
                begun.append((now, message.velocity))
            elif begun:
                start, velocity = begun.pop(0)
                yield start, now, message.note, velocity
    for (_, pitch), begun in held.items():
        yield from ((start, start + _UNENDED_SECONDS, pitch, velocity) for start, velocity in begun)


def _skyline(notes: Array) -> Array:
    """The notes that begin above all that sounds, each cut off by the next."""
    line: list[np.void] = []
    for note in notes.copy():
        if line and note["start"] - line[-1]["start"] < _TOGETHER_SECONDS:
            line[-1] = max(line[-1], note, key=lambda each: int(each["pitch"]))
        elif not line or note["pitch"] >= line[-1]["pitch"] or _follows(note, line[-1]):
            line.append(note)
    top = np.array(line, _NOTE)
    top["end"][:-1] = np.minimum(top["end"][:-1], top["start"][1:])
    return top


def _follows(note: np.void, last: np.void) -> bool:
    """Played legato, one note overlaps the next a little."""
    return bool(last["end"] - note["start"] < 0.3 * (last["end"] - last["start"]))


def _chroma(notes: Array, times: Array) -> Array:
    chroma = np.zeros((12, len(times)), np.float32)
    for start, end, pitch, velocity in notes.tolist():
        first, last = times.searchsorted([start, end + _RINGING_SECONDS / 2])
        fading = np.exp((start - times[first:last]) / _DECAY_SECONDS)
        chroma[pitch % 12, first:last] += velocity / 127 * (1 + fading) / 2
    return np.sqrt(chroma)
