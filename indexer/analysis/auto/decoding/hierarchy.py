"""Sections, the phrases inside them, and repeats, in frames."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.candidates import SHORTEST
from indexer.analysis.auto.decoding.labels import confidences, group
from indexer.analysis.auto.decoding.paths import Frames
from indexer.analysis.auto.decoding.repeats import find_repeats
from indexer.analysis.auto.decoding.search import search
from indexer.analysis.auto.inputs.segment_inputs import Segmentation
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model
from indexer.features.series import Array
from indexer.networks.layers import sigmoid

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
class Hierarchy:
    """`repeats` are those beyond the sections' own groups, each with its rank from 0."""

    sections: list[Segment]
    phrases: list[Segment]
    repeats: list[tuple[int, list[Frames]]]


def decode_hierarchy(model: Model, track: TrackFeatures) -> Hierarchy:
    frames = model.analyse_frames(track)
    sections = search(model, frames, _gap_edges(track), CONFIG.search.sections)
    phrases = search(model, frames, sections.best.boundaries, CONFIG.search.phrases)
    onsets = {
        frame: _interpolated(frames.activations.phrase_boundary, frame)
        for frame in phrases.best.boundaries[:-1]
    }
    onsets |= {
        frame: _interpolated(frames.activations.boundary, frame)
        for frame in sections.best.boundaries[:-1]
    }
    levels = []
    for level in (sections.best, phrases.best):
        groups = group(level.same_label)
        confidence = confidences(level.is_hit, level.same_label, groups)
        roles = [
            sections.frame_roles[start:end].mean(axis=0)
            for start, end in pairwise(level.boundaries)
        ]
        levels.append(
            [
                Segment(start, end, onsets[start], int(groups[i]), roles[i], float(confidence[i]))
                for i, (start, end) in enumerate(pairwise(level.boundaries))
            ]
        )
    repeats = find_repeats(frames, sections, phrases)
    return Hierarchy(levels[0], levels[1], list(enumerate(repeats)))


def _gap_edges(track: TrackFeatures) -> Segmentation:
    """The ends of the music, and of each long silence in it."""
    turns = np.flatnonzero(np.diff(track.silent, prepend=False, append=False)).reshape(-1, 2)
    inner = turns[np.diff(turns)[:, 0] >= _SHORTEST_GAP].ravel().tolist()
    boundaries = [0]
    for frame in inner:
        if frame - boundaries[-1] >= SHORTEST and len(track) - frame >= SHORTEST:
            boundaries.append(frame)
    return (*boundaries, len(track))


def _interpolated(logits: Array, frame: int) -> float:
    if frame == 0:
        return 0.0
    near = np.arange(frame - 1, frame + 2)
    return float(np.average(near, weights=sigmoid(logits[near]) + 1e-9))
