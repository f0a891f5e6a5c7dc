"""Typed notes, such as "G G G Eb:4"."""

import re
from statistics import median

import numpy as np

from indexer.errors import UsageError
from indexer.themes.query import Query, query_of_tune
from indexer.themes.tune import RATE, Tune, tune_of

_NOTE = re.compile(
    r"(?:(?P<letter>[A-Ga-g])(?P<accidentals>[#♯b♭]{0,2})\d?|[Rr-])"
    r"(?::(?P<beats>\d{1,3}(?:\.\d*)?|\.\d+)(?:/(?P<parts>[1-9]\d?))?)?"
)
_PITCH_CLASSES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_FEWEST_NOTES = 4
_MOST_USUAL_NOTES = 240
_BEAT_SECONDS = 0.5
_USUAL_NOTE_SECONDS = 0.4  # the search then reaches from about 0.12 s to 1.2 s


def query_of_text(text: str) -> Query:
    words = text.replace(",", " ").replace("|", " ").split()
    return query_of_notes([_parse(word) for word in words], _BEAT_SECONDS)


def query_of_notes(notes: list[tuple[float, float]], unit_seconds: float) -> Query:
    """From pitches, NaN for a rest, and lengths. Hits' tempi are relative to `unit_seconds`."""
    sung = [(pitch, beats) for pitch, beats in notes if not np.isnan(pitch)]
    if len(sung) < _FEWEST_NOTES or len({pitch for pitch, _ in sung}) < 2:
        raise UsageError(f"a theme needs at least {_FEWEST_NOTES} notes, of two pitches or more")
    usual = median(beats for _, beats in sung)
    if sum(beats for _, beats in notes) > _MOST_USUAL_NOTES * usual:
        raise UsageError(f"the theme is too long: keep to the time of {_MOST_USUAL_NOTES} notes")
    beat_seconds = _USUAL_NOTE_SECONDS / usual
    return query_of_tune(_played(notes, beat_seconds), tempo=unit_seconds / beat_seconds)


def _parse(word: str) -> tuple[float, float]:
    """A pitch class, NaN for a rest, and a length in beats."""
    note = _NOTE.fullmatch(word)
    beats = float(note["beats"] or 1) / int(note["parts"] or 1) if note else 0
    if not note or not beats:
        raise UsageError(f"{word!r} is not a note; write G, F#, Eb:4 for 4 beats, or r for a rest")
    if not note["letter"]:
        return np.nan, beats
    shift = sum(1 if sign in "#♯" else -1 for sign in note["accidentals"])
    return (_PITCH_CLASSES[note["letter"].upper()] + shift) % 12, beats


def _played(notes: list[tuple[float, float]], beat_seconds: float) -> Tune:
    pitches, beats = np.array(notes).T
    ends = np.cumsum(beats) * beat_seconds * RATE
    return tune_of(pitches[ends.searchsorted(np.arange(0.5, ends[-1]))], is_timed=False)
