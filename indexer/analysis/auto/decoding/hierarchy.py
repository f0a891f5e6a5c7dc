"""Sections, the phrases inside them, and repeats, in frames."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.repeats.groups import find_repeats
from indexer.analysis.auto.decoding.repeats.paths import Frames
from indexer.analysis.auto.decoding.sections.blues import blues_choruses, with_blues_labels
from indexer.analysis.auto.decoding.sections.candidates import Candidates
from indexer.analysis.auto.decoding.sections.forms import form_probabilities
from indexer.analysis.auto.decoding.sections.labels import confidences, group
from indexer.analysis.auto.decoding.sections.roles import shared_by_letter
from indexer.analysis.auto.decoding.sections.search import Hypothesis, search
from indexer.analysis.auto.inputs.key import KEYS, key_inputs, key_probabilities
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis, Segmentation
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model
from indexer.features.networks.layers import sigmoid, softmax
from indexer.features.series import Array


@dataclass(frozen=True, eq=False)
class Segment:
    """A section or a phrase, timed in frames.

    `onset` is `start` to a fraction of a frame. Segments of the same material have the same
    `group`. `roles` has a probability for each of `ROLES`.
    """

    start: int
    end: int
    onset: float
    group: int
    roles: Array
    confidence: float


@dataclass(frozen=True)
class Hierarchy:
    """The structure of a track, timed in frames.

    `repeats` are the repeated passages other than the sections, each with its rank, where 0 is the
    most informative. `key` has a probability for each of `KEYS`, and `forms` has one for each form
    that may be right.
    """

    sections: list[Segment]
    phrases: list[Segment]
    repeats: list[tuple[int, list[Frames]]]
    key: Array = field(default_factory=lambda: np.zeros(len(KEYS)))
    is_blues: bool = False
    forms: dict[str, float] = field(default_factory=dict)


def decode_hierarchy(model: Model, track: TrackFeatures) -> Hierarchy:
    """Search for the sections, then for the phrases inside them, and then find the repeats."""
    frames = model.analyse_frames(track)
    blues = blues_choruses(frames.song.profiles, frames.song.key % 12)
    candidates = Candidates.find(
        frames, _fixed_boundaries(frames, blues), phrases=False, whole=blues
    )
    sections = search(model, frames, candidates, CONFIG.search.sections)
    sections = with_blues_labels(sections, blues)
    candidates = Candidates.find(frames, sections.best.boundaries, phrases=True)
    phrases = search(model, frames, candidates, CONFIG.search.phrases)
    activations = frames.activations
    onsets = {
        x: _interpolated(activations.phrase_boundary, x) for x in phrases.best.boundaries[:-1]
    }
    onsets |= {x: _interpolated(activations.boundary, x) for x in sections.best.boundaries[:-1]}
    return Hierarchy(
        _segments(sections.best, onsets, sections.frame_roles),
        # Phrases take the frame networks' own roles. Those differ from one chorus to the next,
        # which lets the thumbnail choose among the choruses.
        _segments(phrases.best, onsets, softmax(activations.roles)),
        list(enumerate(find_repeats(frames, sections, phrases))),
        _key(frames, sections.best.boundaries),
        bool(blues),
        form_probabilities(sections, track),
    )


def _segments(chosen: Hypothesis, onsets: dict[int, float], frame_roles: Array) -> list[Segment]:
    groups = group(chosen.same_label)
    confidence = confidences(chosen.is_hit, chosen.same_label, groups).tolist()
    roles = shared_by_letter(frame_roles, chosen.boundaries, chosen.same_label)
    return [
        Segment(start, end, onsets[start], int(groups[i]), roles[i], confidence[i])
        for i, (start, end) in enumerate(pairwise(chosen.boundaries))
    ]


def _fixed_boundaries(frames: FrameAnalysis, blues: list[Frames]) -> Segmentation:
    """The boundaries that are certain: the ends of the music, long silences and blues choruses."""
    logits, boundaries = frames.activations.boundary, [0, frames.size]
    near = (np.array(blues, int).reshape(-1, 1) + np.arange(-2, 3)).clip(0, frames.size - 1)
    chorus_edges = near[np.arange(len(near)), logits[near].argmax(axis=1)]
    shortest = CONFIG.boundaries.shortest_segment
    for edges, apart in (
        (frames.similarity.track.gaps().ravel(), shortest),
        (chorus_edges, 2 * shortest),
    ):
        for frame in edges.tolist():
            if all(abs(frame - other) >= apart for other in boundaries):
                boundaries.append(frame)
    return tuple(sorted(boundaries))


def _key(frames: FrameAnalysis, boundaries: Segmentation) -> Array:
    """The probability of each of `KEYS`. A track that changes key gets the longest-lasting one."""
    in_opening_key = key_probabilities(key_inputs(frames.song.profiles, np.array(boundaries[:-1])))
    offset = np.bincount(frames.similarity.key_offsets).argmax()
    return np.roll(in_opening_key.reshape(2, 12), offset, axis=1).ravel()


def _interpolated(logits: Array, frame: int) -> float:
    """A boundary to a fraction of a frame: the centre of mass of the activations around it."""
    if frame == 0:
        return 0.0
    near = np.arange(frame - 1, frame + 2)
    return float(np.average(near, weights=sigmoid(logits[near]) + 1e-9))
