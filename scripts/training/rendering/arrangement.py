"""Notes on General MIDI instruments, with the beats that they are played to."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from indexer.features.series import Array

if TYPE_CHECKING:
    import symusic

DRUMS = 128  # programs from here are drum kits
VOICE = 256  # the program of a sung syllable, whose `pitch` is the syllable's number
NOTE = np.dtype(
    [("start", "f8"), ("end", "f8"), ("pitch", "i4"), ("gain", "f4"), ("program", "i4")]
)

_VOLUME, _EXPRESSION = 7, 11
_LONGEST_SYLLABLE_SECONDS = 0.8


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Notes and their beats, in seconds. `downbeats` is None where the source marks none."""

    notes: Array
    beats: Array
    downbeats: Array | None

    def warped(self, old: Array, new: Array) -> Arrangement:
        """With each of the `old` times moved to its `new` one. Nothing outside them is kept.

        A stretch that is given no time is cut out, with the notes and beats that start in it.
        """
        is_played = np.r_[False, np.diff(new) > 0, False]

        def is_kept(times: Array, *, early: float = 0.0) -> Array:
            return is_played[np.searchsorted(old, times + early + 1e-3)]

        def moved(times: Array) -> Array:
            return np.interp(times[is_kept(times)], old, new)

        notes = self.notes[is_kept(self.notes["start"], early=0.04)]
        for edge in ("start", "end"):
            notes[edge] = np.interp(notes[edge], old, new)
        downbeats = None if self.downbeats is None else moved(self.downbeats)
        return Arrangement(notes, moved(self.beats), downbeats)

    def only(self, is_kept: Array) -> Arrangement:
        return replace(self, notes=self.notes[is_kept])


def is_drum(notes: Array) -> Array:
    return (notes["program"] >= DRUMS) & (notes["program"] < VOICE)


def read_arrangement(labels: Path) -> Arrangement:
    """A corpus item: its labels, and the MIDI file beside them."""
    import symusic  # only training installs it, and tests use the rest of this module

    record = json.loads(labels.read_text())
    score = symusic.Score(labels.with_suffix(".mid"), ttype="second")
    parts = [_notes_of(track) for track in score.tracks if track.note_num()]
    notes = np.concatenate([*parts, _syllables(record.get("syllables", []))])
    downbeats = np.array(record["downbeats"]) if "downbeats" in record else None
    return Arrangement(notes, np.array(record.get("beats", [])), downbeats)


def _notes_of(track: symusic.Track) -> Array:
    played, pedals = track.notes.numpy(), track.pedals.numpy()
    notes = np.zeros(track.note_num(), NOTE)
    notes["start"], notes["end"] = played["time"], played["time"] + played["duration"]
    if len(pedals["time"]):
        lifts = np.r_[0, pedals["time"] + pedals["duration"]]
        notes["end"] = np.maximum(notes["end"], lifts[pedals["time"].searchsorted(notes["end"])])
    volume = _control(track, _VOLUME, notes["start"], 100) / 127
    expression = _control(track, _EXPRESSION, notes["start"] + 0.1, 127) / 127
    notes["gain"] = (played["velocity"] / 127 * volume * expression) ** 2
    notes["pitch"], notes["program"] = played["pitch"], track.program + DRUMS * track.is_drum
    return notes


def _control(track: symusic.Track, number: int, times: Array, default: int) -> Array:
    controls = track.controls.numpy()
    is_wanted = controls["number"] == number
    values = np.r_[default, controls["value"][is_wanted]]
    return values[controls["time"][is_wanted].searchsorted(times, "right")]


def _syllables(syllables: list[list[float]]) -> Array:
    notes = np.zeros(len(syllables), NOTE)
    if syllables:
        notes["start"], notes["pitch"] = np.transpose(syllables)
        following = np.r_[notes["start"][1:], np.inf]
        notes["end"] = np.minimum(following, notes["start"] + _LONGEST_SYLLABLE_SECONDS)
        notes["gain"], notes["program"] = 0.5, VOICE
    return notes
