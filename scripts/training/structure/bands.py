"""Real band arrangements, played on samples with or without a singer, and in other forms."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from indexer.features.profile import extract_profile
from indexer.features.series import Array, Features
from synthesis.labels import Part
from training.beats.augment import humanised
from training.melody.songs import parts_of, read_song, top_line
from training.rendering.arrangement import DRUMS, VOICE, Arrangement, read_arrangement
from training.rendering.mixing import mix
from training.rendering.sampler import Sampler
from training.rendering.vocoder import Vocoder
from training.structure.labelled import UNKNOWN_LABEL, Labelled
from training.structure.lyrics import invented_syllables, sung_sections
from training.structure.rearrange import Passage, new_form
from training.structure.sources import SUNG, for_training

_BASSES = range(32, 40)
_EARLY_SECONDS = 0.05  # a note played just ahead of a cut belongs to what follows it
_SUNG_SHARE = 0.65
_LEAST_SYLLABLES = 50


@dataclass(frozen=True, eq=False)
class BandSong:
    """Notes as an `Arrangement` has them. `syllables` is empty where the words are not known."""

    name: str
    tune: Array
    band: Array
    syllables: Array
    downbeats: Array
    sections: tuple[Part, ...]


def read_band_song(labels: Path) -> BandSong:
    record, notes = json.loads(labels.read_text()), read_arrangement(labels).notes
    sections, syllables = _sections(record["sections"]), notes[notes["program"] == VOICE]
    if len(syllables) >= _LEAST_SYLLABLES and (song := read_song(labels)):
        tune, band = song.tune, song.band
    else:
        parts, syllables = parts_of(notes), syllables[:0]
        lead = parts.pop(int(np.argmax([_likeness_to_a_voice(x, sections) for x in parts])))
        tune, band = top_line(lead), np.concatenate(parts)
    downbeats = np.array(record.get("downbeats", []))
    return BandSong(labels.stem, tune, band, syllables, downbeats, sections)


def _sections(marked: Sequence[dict[str, Any]]) -> tuple[Part, ...]:
    """The marked sections. The markers name roles, so instrumental ones have no known label."""
    roles, parts = [section["role"] for section in marked], []
    for section, following in zip(marked, [*roles[1:], None], strict=True):
        role = {"outro": "coda"}.get(section["role"], section["role"])
        other = {("bridge", "chorus"): ("pre-chorus",), ("interlude", None): ("coda",)}
        label = role if role in SUNG else UNKNOWN_LABEL
        parts.append(
            Part(section["start"], section["end"], label, (role, *other.get((role, following), ())))
        )
    return tuple(parts)


def _likeness_to_a_voice(part: Array, sections: tuple[Part, ...]) -> float:
    """How like singing a part is: one note at a time, moving by steps, in the sung sections."""
    line = top_line(part)
    if len(line) < _LEAST_SYLLABLES or part["program"][0] in (*_BASSES, *range(DRUMS, VOICE)):
        return -np.inf
    counts = np.diff(line["start"].searchsorted([(s.start, s.end) for s in sections]))[:, 0]
    is_playing = np.minimum(1, counts / [s.length for s in sections])
    is_sung = np.array([s.roles[0] in SUNG for s in sections])
    return float(
        2 * np.average(is_playing, weights=is_sung + 1e-9)
        - np.average(is_playing, weights=~is_sung + 1e-9)
        + len(line) / len(part)
        + np.mean(np.abs(np.abs(np.diff(line["pitch"])) - 1.5) < 1)
        - (np.median(line["pitch"]) < 50)
    )


def rearranged_band(rng: Generator, song: BandSong) -> BandSong | None:
    """The song's sections in a new form, or None if it has no verse to build on."""
    if not (passages := new_form(rng, song.sections)):
        return None
    spans = [span for passage in passages for span in passage.spans]
    starts = np.cumsum([0, *(end - start for start, end in spans)])

    def spliced(notes: Array) -> Array:
        pieces = []
        for (start, end), now in zip(spans, starts, strict=False):
            onsets = notes["start"] + _EARLY_SECONDS
            pieces.append(piece := notes[(onsets >= start) & (onsets < end)])
            piece["start"] = (piece["start"] + now - start).clip(0)
            piece["end"] = np.minimum(piece["end"], end + 0.3) + now - start
        return np.concatenate(pieces)

    bars = song.downbeats
    downbeats = [
        bars[slice(*bars.searchsorted(np.array(span) - _EARLY_SECONDS))] + now - span[0]
        for span, now in zip(spans, starts, strict=False)
    ]
    return BandSong(
        song.name,
        spliced(song.tune),
        spliced(song.band),
        song.syllables[:0],
        np.concatenate(downbeats),
        Passage.end_to_end(passages),
    )


@dataclass(frozen=True)
class Band:
    sampler: Sampler
    vocoder: Vocoder

    def labelled(self, rng: Generator, song: BandSong) -> Labelled:
        """The voice and the words are what the front end hears in the mix."""
        features = self.play(rng, song, with_singer=rng.random() < _SUNG_SHARE)
        return Labelled(
            song.name, for_training(features, song.downbeats, with_voice=True), song.sections
        )

    def play(self, rng: Generator, song: BandSong, *, with_singer: bool) -> Features:
        seconds, tune, syllables = song.sections[-1].end, song.tune, song.syllables
        is_sung = np.full(len(tune), with_singer)
        if not len(syllables):
            owners = np.searchsorted([s.start for s in song.sections[1:]], tune["end"])
            is_sung &= np.array(sung_sections(rng, song.sections))[owners]
            syllables = invented_syllables(rng, tune, song.sections)[is_sung]
        notes = np.concatenate([song.band, tune[~is_sung], tune[is_sung]])
        notes = humanised(rng, Arrangement(notes, np.empty(0), None)).notes
        played = len(song.band) + np.sum(~is_sung)
        stems, line = self.sampler.stems(rng, notes[:played], seconds), np.sort(notes[played:])
        if len(line):
            line["pitch"] -= 12 * round((np.median(line["pitch"]) - rng.uniform(55, 68)) / 12)
            stems["voice"] = self.vocoder.sing(rng, line, _loosely(rng, syllables), seconds)
        return extract_profile(mix(rng, stems, voice_db=0))


def _loosely(rng: Generator, syllables: Array) -> Array:
    loose = syllables.copy()
    loose["start"] += rng.normal(0, rng.uniform(0.01, 0.04), len(loose))
    loose["end"] += rng.uniform(0, 0.15, len(loose))
    return loose
