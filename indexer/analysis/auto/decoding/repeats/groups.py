"""Chooses the further repeats: phrases, sequences of sections, and other repeated passages."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median_low

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.repeats.paths import Frames, traced_repeats
from indexer.analysis.auto.decoding.sections.labels import group
from indexer.analysis.auto.decoding.sections.search import Hypothesis, NBest
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis
from indexer.features.series import Array


def find_repeats(frames: FrameAnalysis, sections: NBest, phrases: NBest) -> list[list[Frames]]:
    """The repeats other than the sections, most informative first, each as a list of spans."""
    config, known = CONFIG.repeats, _groups(sections.best)
    candidates = [(config.phrase_weight, spans) for spans in _groups(phrases.best)]
    candidates += [(config.sequence_weight, spans) for spans in _sequences(sections.best)]
    candidates += [(config.runner_up_weight, spans) for spans in _runner_up_groups(sections)]
    candidates += traced_repeats(frames)
    candidates = [
        (weight, kept) for weight, spans in candidates if len(kept := _of_like_length(spans)) > 1
    ]
    return _greedy_cover(candidates, known) if candidates else []


def _of_like_length(spans: list[Frames]) -> list[Frames]:
    """The spans whose length is near the median."""
    usual = median_low(end - start for start, end in spans)
    ratio = CONFIG.repeats.longest_ratio
    return [(a, b) for a, b in spans if 1 / ratio <= (b - a) / usual <= ratio]


def _greedy_cover(
    candidates: list[tuple[float, list[Frames]]], known: list[list[Frames]]
) -> list[list[Frames]]:
    """Choose among weighted candidates by greedy set cover.

    Each round takes the candidate that pairs the most frames not yet paired by a `known` or chosen
    repeat, times its weight and divided by its number of occurrences.
    """
    spans = np.array([span for _, occurrences in candidates for span in occurrences])
    owners = np.repeat(
        np.arange(len(candidates)), [len(occurrences) for _, occurrences in candidates]
    )
    weights = np.array([weight / len(occurrences) for weight, occurrences in candidates])
    first, second = np.nonzero(np.triu(owners[:, None] == owners, 1))
    uncovered = (np.diff(spans)[first, 0] + np.diff(spans)[second, 0]).astype(float)

    def discount(chosen: list[Frames]) -> None:
        held = _held(spans, chosen)
        uncovered[held[first] & held[second]] = 0
        # A part of a known repeat, or a run of several, pairs the same frames over again.
        home, place = _places(spans, chosen)
        aligned = np.abs(place[first] - place[second]) < CONFIG.repeats.same_place
        uncovered[aligned & (home[first] != home[second])] *= CONFIG.repeats.redundant_weight

    for chosen in known:
        discount(chosen)
    found: list[list[Frames]] = []
    while uncovered.any() and len(found) < CONFIG.repeats.most_repeats:
        gain = np.bincount(owners[first], uncovered, len(candidates)) * np.maximum(weights, 1e-6)
        found.append(candidates[int(gain.argmax())][1])
        discount(found[-1])
    return found


def _held(spans: Array, occurrences: list[Frames]) -> Array:
    """Whether each of `spans` (n, 2) nearly coincides with one of the occurrences."""
    starts, ends = np.transpose(occurrences)
    shared = np.minimum(spans[:, 1:], ends) - np.maximum(spans[:, :1], starts)
    whole = np.maximum(spans[:, 1:], ends) - np.minimum(spans[:, :1], starts)
    return np.asarray((shared >= CONFIG.repeats.same_passage_overlap * whole).any(axis=1))


def _places(spans: Array, occurrences: list[Frames]) -> tuple[Array, Array]:
    """For each span, the occurrence that holds its middle, and the offset there (NaN if none)."""
    starts, ends = np.transpose(occurrences)
    middles = spans.mean(axis=1)
    inside = (starts <= middles[:, None]) & (middles[:, None] < ends)
    home = inside.argmax(axis=1)
    return home, np.where(inside.any(axis=1), middles - starts[home], np.nan)


def _groups(hypothesis: Hypothesis) -> list[list[Frames]]:
    """The spans of each group of two or more segments that are the same material."""
    members = defaultdict(list)
    for span, number in zip(
        pairwise(hypothesis.boundaries), group(hypothesis.same_label), strict=True
    ):
        members[number].append(span)
    return [spans for spans in members.values() if len(spans) > 1]


def _sequences(hypothesis: Hypothesis) -> Iterator[list[Frames]]:
    """Pairs and longer runs of sections that come again, such as verse and chorus together."""
    boundaries, groups = hypothesis.boundaries, group(hypothesis.same_label)
    for length in range(2, CONFIG.repeats.longest_sequence + 1):
        places: dict[tuple[int, ...], list[Frames]] = defaultdict(list)
        for first in range(len(groups) - length + 1):
            spans = places[tuple(groups[first : first + length])]
            if not spans or spans[-1][1] <= boundaries[first]:
                spans.append((boundaries[first], boundaries[first + length]))
        yield from (spans for spans in places.values() if len(spans) > 1)


def _runner_up_groups(sections: NBest) -> Iterator[list[Frames]]:
    """The groups of other likely segmentations that differ by two boundaries or more."""
    taken = [set(sections.best.boundaries)]
    for hypothesis in sections.runners_up:
        boundaries = set(hypothesis.boundaries)
        if len(taken) <= CONFIG.repeats.runners_up and all(len(boundaries ^ x) > 1 for x in taken):
            taken.append(boundaries)
            yield from _groups(hypothesis)
