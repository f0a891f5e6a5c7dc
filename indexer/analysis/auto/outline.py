"""The structure of a stretch of music, in frames: what the networks and the search conclude."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.candidates import SHORTEST
from indexer.analysis.auto.grouping import confidences, group
from indexer.analysis.auto.layers import sigmoid
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.paths import Frames
from indexer.analysis.auto.repeats import find_repeats
from indexer.analysis.auto.search import PHRASES, SECTIONS, read
from indexer.analysis.auto.segment_cues import Cuts
from indexer.analysis.auto.similarity import Sound
from indexer.features.series import Array

_SHORTEST_GAP = 8  # frames; a shorter silence is a pause in the music


@dataclass(frozen=True, eq=False)
class Segment:
    """`onset` is `start` to a fraction of a frame; `roles` holds a probability per role."""

    start: int
    end: int
    onset: float
    group: int
    roles: Array
    confidence: float


@dataclass(frozen=True)
class Outline:
    """`repeats` are those beyond the sections' own groups, each with its rank from 0."""

    sections: list[Segment]
    phrases: list[Segment]
    repeats: list[tuple[int, list[Frames]]]


def outline_of(model: Model, sound: Sound) -> Outline:
    evidence = model.listen(sound)
    sections = read(model, evidence, _gap_edges(sound), SECTIONS)
    phrases = read(model, evidence, sections.cuts, PHRASES)
    onsets = {cut: _finely(evidence.hearing.phrase_boundary, cut) for cut in phrases.cuts[:-1]}
    onsets |= {cut: _finely(evidence.hearing.boundary, cut) for cut in sections.cuts[:-1]}
    levels = []
    for reading in (sections, phrases):
        groups = group(reading.alike)
        sure = confidences(reading.well_cut, reading.alike, groups)
        roles = [sections.roles[start:end].mean(axis=0) for start, end in pairwise(reading.cuts)]
        levels.append(
            [
                Segment(start, end, onsets[start], int(groups[i]), roles[i], float(sure[i]))
                for i, (start, end) in enumerate(pairwise(reading.cuts))
            ]
        )
    repeats = find_repeats(evidence, sections, phrases)
    return Outline(levels[0], levels[1], list(enumerate(repeats)))


def _gap_edges(sound: Sound) -> Cuts:
    """The ends of the sound, and of each long silence in it."""
    turns = np.flatnonzero(np.diff(sound.silent, prepend=False, append=False)).reshape(-1, 2)
    inner = turns[np.diff(turns)[:, 0] >= _SHORTEST_GAP].ravel().tolist()
    cuts = [0]
    for cut in inner:
        if cut - cuts[-1] >= SHORTEST and len(sound) - cut >= SHORTEST:
            cuts.append(cut)
    return (*cuts, len(sound))


def _finely(logits: Array, cut: int) -> float:
    if cut == 0:
        return 0.0
    near = np.arange(cut - 1, cut + 2)
    return float(np.average(near, weights=sigmoid(logits[near]) + 1e-9))
