"""Band arrangements that have sung syllables but no sections, labelled by the model itself.

The model labels a sung rendering, and learns from noisier takes of it and from its rearrangements
(Xie et al., "Self-training with Noisy Student", 2020).
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from indexer.analysis.auto import analyze
from indexer.analysis.auto.model import Model
from indexer.features.series import Array
from indexer.structure import Section
from synthesis.labels import Part
from training.melody.songs import read_song
from training.rendering.arrangement import VOICE, read_arrangement
from training.structure.bands import Band, BandSong, rearranged_band
from training.structure.labelled import Labelled
from training.structure.sources import SUNG, for_training

_LEAST_CONFIDENCE = 0.3
_SUNG_SYLLABLE_RATE = 0.4  # a second


def self_labelled(rng: Generator, labels: Path, band: Band, model: Model) -> list[Labelled]:
    """The song and one rearrangement, or nothing where the model is unsure of it."""
    if not (song := read_song(labels)):
        return []
    piece = read_arrangement(labels)
    syllables = piece.notes[piece.notes["program"] == VOICE]
    downbeats = np.empty(0) if piece.downbeats is None else piece.downbeats
    whole = (Part(0, float(piece.notes["end"].max()), "A"),)
    unlabelled = BandSong(song.name, song.tune, song.band, syllables, downbeats, whole)
    features = band.play(rng, unlabelled, with_singer=True)
    analysis = analyze(features, model)
    roles = {section.role for section in analysis.sections}
    if analysis.confidence < _LEAST_CONFIDENCE or "verse" not in roles:
        return []
    sections = tuple(_corrected(s, syllables) for s in analysis.sections if s.role != "silence")
    versions = [Labelled(song.name, for_training(features, downbeats, with_voice=True), sections)]
    if new := rearranged_band(rng, replace(unlabelled, sections=_on_bars(sections, downbeats))):
        versions.append(band.labelled(rng, new))
    return versions


def _corrected(section: Section, syllables: Array) -> Part:
    """The section, corrected by the syllables, which show the voice better than the model does."""
    count = np.sum((syllables["start"] >= section.start) & (syllables["start"] < section.end))
    is_sung = count > _SUNG_SYLLABLE_RATE * section.length
    roles: tuple[str, ...] = (section.role,)
    if section.role in SUNG and not is_sung:
        roles = ("interlude", "intro", "coda")
    elif section.role == "interlude" and is_sung:
        roles = ("bridge", "interlude")
    return Part(section.start, section.end, section.label, roles)


def _on_bars(sections: tuple[Part, ...], downbeats: Array) -> tuple[Part, ...]:
    """The sections with their boundaries moved to downbeats, so that a splice keeps the beat."""
    if not len(downbeats):
        return sections
    ends = np.array([(part.start, part.end) for part in sections])
    snapped = downbeats[np.abs(ends[..., None] - downbeats).argmin(axis=-1)].tolist()
    moved = (replace(p, start=a, end=b) for p, (a, b) in zip(sections, snapped, strict=True))
    return tuple(part for part in moved if part.length > 1)
