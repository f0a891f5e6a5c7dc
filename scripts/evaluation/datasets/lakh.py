"""Lakh MIDI (Raffel, 2016): band arrangements, with the arrangers' markers and karaoke events."""

import re
from collections import defaultdict
from functools import partial
from hashlib import md5
from pathlib import Path

import mido
import mir_eval
import numpy as np
from numpy.typing import NDArray

from evaluation.datasets.item import Found, Item, tiled
from evaluation.datasets.midi import DRUM_CHANNEL, as_bytes, onsets, timed
from evaluation.measures.form import numbered
from evaluation.records import Record

# The first that fits a marker gives its role.
ROLES = {
    "pre-chorus": r"pre.?(chorus|refrain)",
    "chorus": r"chorus|refr|ritornello",
    "verse": r"vers|couplet|stro(ph|f)",
    "bridge": r"bridge|middle",
    "intro": r"intro",
    "outro": r"outro|ending|coda|fade",
    "interlude": r"interlude|solo|instr|break|riff",
}
_LAST_NOTE_BEATS = 2
_EARLY_BEATS = 0.25  # that a first note may be, and still fall on the beat
_FEWEST_SYLLABLES = 50
_SYLLABLE_TOLERANCE_SECONDS = 0.1
_LEAST_SHARE_SUNG = 0.5
# A performance recorded without a click has beats that mean nothing.
_GRID_TOLERANCE_BEATS, _LEAST_SHARE_ON_GRID = 0.08, 0.5


def find(source: Path) -> Found:
    return {f"lakh_{_md5(path)[:10]}": partial(convert, path) for path in source.rglob("*.mid")}


def _md5(path: Path) -> str:
    """The full set names each file by it, which spares reading them all."""
    is_named = re.fullmatch(r"[0-9a-f]{32}", path.stem)
    return path.stem if is_named else md5(path.read_bytes(), usedforsecurity=False).hexdigest()


def convert(path: Path) -> Item:
    midi = mido.MidiFile(path, clip=True)
    ticks, seconds = _tempo_map(midi)
    played = np.interp([time for time, _ in onsets(midi)], seconds, ticks) / midi.ticks_per_beat
    end = played[-1] + _LAST_NOTE_BEATS
    duration = round(float(np.interp(end * midi.ticks_per_beat, ticks, seconds)), 3)
    labels = {"duration": duration} | _sections(midi, duration) | _voice(midi)
    for name, beats in _metre(midi, played, end).items():
        labels[name] = np.interp(beats * midi.ticks_per_beat, ticks, seconds).round(3).tolist()
    for track in midi.tracks:  # all text goes, as lyrics are not ours to keep
        track[:] = [mido.MetaMessage("text", time=m.time) if _has_text(m) else m for m in track]
    return Item(labels, ".mid", as_bytes(midi))


def _has_text(message: mido.Message) -> bool:
    return hasattr(message, "text") or hasattr(message, "name")


def _tempo_map(midi: mido.MidiFile) -> tuple[list[int], list[float]]:
    """Ticks and their seconds at each change of tempo, and well past the end."""
    ticks, seconds, tempo = [0], [0.0], mido.bpm2tempo(120)
    tail = mido.MetaMessage("end_of_track", time=midi.ticks_per_beat * _LAST_NOTE_BEATS)
    for message in [*midi.merged_track, tail]:
        if message.time:
            ticks.append(ticks[-1] + message.time)
            seconds.append(seconds[-1] + mido.tick2second(message.time, midi.ticks_per_beat, tempo))
        tempo = getattr(message, "tempo", tempo)
    return ticks, seconds


def _sections(midi: mido.MidiFile, duration: float) -> Record:
    """Of markers at one moment, the last counts. What comes before the first is the intro."""
    marked = {
        round(time, 3): role
        for time, message in timed(midi)
        if message.type == "marker" and time < duration and (role := _role(message.text))
    }
    if len(set(marked.values())) < 2:
        return {}
    if next(iter(marked.values())) != "intro" and 0 not in marked:
        marked = {0.0: "intro"} | marked
    fields = ({"label": role, "role": role} for role in marked.values())
    sections = tiled(list(marked), duration, fields)
    chorus = [[s["start"], s["end"]] for s in sections if s["role"] == "chorus"]
    return {"sections": sections, "chorus": chorus}


def _role(marker: str) -> str | None:
    return next((role for role, words in ROLES.items() if re.search(words, marker.lower())), None)


def _voice(midi: mido.MidiFile) -> Record:
    """The voice is the channel whose notes start with the syllables, and seldom without one."""
    texts = defaultdict(list)
    for time, message in timed(midi):
        is_lyric = message.type in ("lyrics", "text") and not message.text.startswith("@")
        if is_lyric and (letters := "".join(filter(str.isalpha, message.text.lower()))):
            texts[message.type].append((round(time, 3), letters))
    sung = max(texts.values(), key=len, default=[])
    if len(sung) < _FEWEST_SYLLABLES:
        return {}
    times, syllables = zip(*sung, strict=True)
    channel, agreement = voice_channel(midi, np.array(times))
    if agreement < _LEAST_SHARE_SUNG:
        return {}
    numbers = numbered(syllables)
    return {"voice_channel": channel, "syllables": [*map(list, zip(times, numbers, strict=True))]}


def voice_channel(midi: mido.MidiFile, syllables: NDArray[np.float64]) -> tuple[int, float]:
    """With the F-measure of its onsets against the syllables."""
    starts = defaultdict(set)
    for time, note in onsets(midi):
        if note.channel != DRUM_CHANNEL:
            starts[note.channel].add(time)
    scores = {
        channel: mir_eval.onset.f_measure(
            syllables, np.array(sorted(times)), _SYLLABLE_TOLERANCE_SECONDS
        )[0]
        for channel, times in starts.items()
    }
    return max(scores.items(), key=lambda item: item[1], default=(0, 0.0))


def _metre(
    midi: mido.MidiFile, played: NDArray[np.float64], end: float
) -> dict[str, NDArray[np.float64]]:
    """Beats and downbeats in quarter notes, from the first note on, if the meter never changes."""
    metres = {(m.numerator, m.denominator) for m in midi.merged_track if m.type == "time_signature"}
    (per_bar, unit), *others = metres or {(4, 4)}
    off_grid = np.abs(2 * played - np.rint(2 * played)) / 2
    if others or unit != 4 or np.mean(off_grid <= _GRID_TOLERANCE_BEATS) < _LEAST_SHARE_ON_GRID:
        return {}
    beats = np.arange(np.ceil(played[0] - _EARLY_BEATS), end)
    return {"beats": beats, "downbeats": beats[beats % per_bar == 0]}
