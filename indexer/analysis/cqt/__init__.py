"""The structure of a pop song, from constant-Q notes, with a voice detector.

L. Lu, M. Wang and H.-J. Zhang, "Repeating pattern discovery and structure analysis from acoustic
music data", ACM MIR 2004.
"""

import math
from dataclasses import replace

import numpy as np

from indexer.analysis.cqt.boundaries import refine
from indexer.analysis.cqt.distance import Distance, structure_distance
from indexer.analysis.cqt.inference import Segment, infer_groups
from indexer.analysis.cqt.repeats import Line, find_lines, phrase_seconds, time_lag_matrix
from indexer.analysis.cqt.voice import shipped_detector, sung_windows, with_voice
from indexer.analysis.explanation import assemble, music_span
from indexer.analysis.explanation.choice import Explanation
from indexer.analysis.explanation.parsing import Part
from indexer.analysis.explanation.roles import to_sections
from indexer.analysis.explanation.tiling import fill_gaps
from indexer.analysis.linking import MOST_PAIRS, Pair, link_pairs
from indexer.analysis.method import Method
from indexer.features.published import constant_q
from indexer.features.series import Array, Features
from indexer.structure import Analysis, Span

MOST_FRAMES = 3000
# The rules give one explanation, with no alternative to weigh it against.
SINGLE_EXPLANATION_CONFIDENCE = 0.5


def analyze(features: Features, *, distance: Distance = structure_distance) -> Analysis:
    music = music_span(features)
    vectors, rate = _note_vectors(features)
    phrase = max(round(phrase_seconds(features["tempo"].values.item()) * rate), 2)
    similarity = time_lag_matrix(vectors, distance)
    lines = find_lines(similarity, phrase=phrase)[:MOST_PAIRS]
    groups = _refined_groups(lines, similarity, phrase)
    explanation = _explanation(groups, music, rate) if music.length else Explanation([], 0.0)
    windows = sung_windows(features, shipped_detector())
    sections = with_voice(to_sections(explanation.parts, features["level"]), windows)
    clusters = link_pairs(_in_seconds(line, rate) for line in lines)
    return assemble("cqt", features, explanation, sections, clusters)


def _note_vectors(features: Features) -> tuple[Array, float]:
    """The note vectors (frames, 36) and their rate. A long track skips frames, to save memory."""
    notes = features["notes"]
    step = math.ceil(notes.values.shape[1] / MOST_FRAMES)
    return notes.values.T[::step].astype(np.float32) / 255, notes.rate / step


def _refined_groups(lines: list[Line], similarity: Array, phrase: int) -> list[list[Segment]]:
    if not lines:
        return []
    exists = np.isfinite(similarity)
    above_typical = np.where(exists, similarity - np.median(similarity[exists]), 0)
    groups = infer_groups(lines, len(similarity), phrase=phrase)
    return [refine(group, above_typical, reach=phrase // 2) for group in groups]


def _explanation(groups: list[list[Segment]], music: Span, rate: float) -> Explanation:
    """Parts that cover the music. Where two segments overlap, the later one's start is the cut."""
    placed = sorted((s.start, s.end, label) for label, group in enumerate(groups) for s in group)
    parts: list[Part] = []
    limit = music.end
    for first, last, label in reversed(placed):
        part = Part(max(first / rate, music.start), min(last / rate, limit), label)
        if part.length > 1 / rate:
            parts.insert(0, replace(part, matched=part.length))
            limit = part.start
    explained = sum(part.matched for part in parts) / music.length
    return Explanation(fill_gaps(parts, music), SINGLE_EXPLANATION_CONFIDENCE * min(explained, 1.0))


def _in_seconds(line: Line, rate: float) -> Pair:
    start, end, lag = line.start / rate, line.end / rate, line.lag / rate
    return Span(start, end), Span(start + lag, end + lag)


METHOD = Method("cqt", 1, constant_q.EXTRACTOR, analyze)
