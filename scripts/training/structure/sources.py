"""Labelled tracks: Billboard chroma, POP909 rendered, and invented pieces."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator

from indexer.demo.synthesiser.synth import Note
from indexer.features.profile import extract_profile, profile_from_chroma
from indexer.features.series import Array, Features, Samples
from synthesis.forms import Piece
from synthesis.labels import Part
from synthesis.perform import Performance, perform
from synthesis.random_instruments import synthesise
from training.structure.labelled import Labelled

SUNG = ("verse", "pre-chorus", "chorus", "bridge")
# By the first word found in Billboard's free-text role.
_BILLBOARD_ROLES = {
    "silence": "silence", "intro": "intro", "fadein": "intro", "fade in": "intro",
    "pre-verse": "interlude", "pre": "pre-chorus", "chorus": "chorus", "refrain": "chorus",
    "verse": "verse", "bridge": "bridge", "outro": "coda", "coda": "coda", "ending": "coda",
    "fadeout": "coda", "theme": "part",
}  # fmt: skip
_POP909_ROLES = {
    "sung": SUNG,
    "instrumental": ("interlude",),
    "intro": ("intro",),
    "outro": ("coda",),
}
_SHORTEST_SECTION_SECONDS = 12.0
_SERIES = ("chroma", "bass", "bands", "mfcc")


def billboard_plan(labels: Path) -> tuple[Part, ...]:
    parts: list[Part] = []
    for s in json.loads(labels.read_text())["sections"]:
        role = next((r for word, r in _BILLBOARD_ROLES.items() if word in s["role"]), "interlude")
        start = (
            parts.pop().start
            if parts and parts[-1].roles == (role,) == ("silence",)
            else s["start"]
        )
        parts.append(Part(start, s["end"], s["label"], (role,)))
    return tuple(parts)


def billboard(labels: Path) -> Labelled:
    with np.load(labels.with_suffix(".npz")) as arrays:
        features = profile_from_chroma(arrays["chroma"], float(arrays["rate"]), arrays["bass"])
    downbeats = json.loads(labels.read_text())["downbeats"]
    return Labelled(labels.stem, for_training(features, downbeats), billboard_plan(labels))


def pop909(rng: Generator, labels: Path) -> Labelled:
    record = json.loads(labels.read_text())
    marked = record[str(rng.choice(["sections", "sections", "sections_alt"]))]
    phrases = [Part(s["start"], s["end"], s["label"], _POP909_ROLES[s["role"]]) for s in marked]
    lead = str(rng.choice(["voice", "melody", "piano", "piano"]))
    samples = synthesise(rng, _midi_notes(labels.with_suffix(".mid"), lead), record["duration"])
    return Labelled(
        labels.stem,
        for_training(extract_profile(samples), ()),
        _as_sections(phrases),
        tuple(phrases),
    )


def for_training(
    features: Features, downbeats: Sequence[float] | Array, *, with_voice: bool = False
) -> Features:
    """Only the series that can be augmented, and the bars so far at each frame, if known."""
    series = {name: x for name, x in features.series.items() if name in _SERIES}
    if with_voice:
        series["voice"] = features["voice"]
    if len(downbeats):
        chroma = series["chroma"]
        times = chroma.start + np.arange(chroma.values.shape[1]) / chroma.rate
        position = np.interp(times, downbeats, np.arange(len(downbeats)))
        series["bar_position"] = replace(chroma, values=position[None])
    return replace(features, series=series)


def played(rng: Generator, piece: Piece) -> tuple[Samples, Performance]:
    performance = perform(rng, piece)
    ring = rng.choice([0.0, rng.uniform(0, 5)])
    return synthesise(rng, performance.notes, performance.sections[-1].end + ring), performance


def invented(rng: Generator, name: str, piece: Piece) -> Labelled:
    samples, performance = played(rng, piece)
    return Labelled(
        name,
        for_training(extract_profile(samples), performance.downbeats),
        performance.sections,
        performance.phrases,
    )


def _as_sections(phrases: Sequence[Part]) -> tuple[Part, ...]:
    """POP909 marks phrases. A short one and its immediate repeat make one section."""
    sections: list[Part] = []
    for phrase in phrases:
        last = sections[-1] if sections else None
        if last and last.label == phrase.label and last.length < _SHORTEST_SECTION_SECONDS:
            sections[-1] = replace(last, end=phrase.end)
        else:
            sections.append(phrase)
    return tuple(sections)


def _midi_notes(path: Path, lead: str) -> list[Note]:
    """The notes, held by the sustain pedal where it is down. Channel 0 has the melody."""
    notes, sounding, pedalled, pedals, now = [], {}, set(), set(), 0.0

    def release(channel: int, pitch: int) -> None:
        pedalled.discard((channel, pitch))
        if (channel, pitch) in sounding:
            start, velocity = sounding.pop((channel, pitch))
            loudness = (velocity / 127) ** 2
            notes.append(Note(start, now - start, pitch, loudness, "piano" if channel else lead))

    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "note_on" and message.velocity:
            release(message.channel, message.note)
            sounding[message.channel, message.note] = (now, message.velocity)
        elif message.type in ("note_on", "note_off") and message.channel in pedals:
            pedalled.add((message.channel, message.note))
        elif message.type in ("note_on", "note_off"):
            release(message.channel, message.note)
        elif message.is_cc(64) and message.value >= 64:
            pedals.add(message.channel)
        elif message.is_cc(64):
            pedals.discard(message.channel)
            for held in sorted(key for key in pedalled if key[0] == message.channel):
                release(*held)
    return notes
