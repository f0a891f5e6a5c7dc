"""Repeats at every scale: sections, runs of sections, phrases, other cuttings and traced paths."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median_low

import numpy as np

from indexer.analysis.auto.grouping import group
from indexer.analysis.auto.paths import Frames, traced_repeats
from indexer.analysis.auto.search import Reading
from indexer.analysis.auto.segment_cues import Cuts, Evidence
from indexer.features.series import Array

_SAME_PASSAGE = 0.78  # overlap over union
_LONGEST_RATIO = 1.5  # to the usual length in a repeat
_SAME_PLACE = 8  # frames
_RETOLD = 0.4
_RIVALS = 4
_MOST_REPEATS = 12


def find_repeats(evidence: Evidence, sections: Reading, phrases: Reading) -> list[list[Frames]]:
    """The repeats beyond the sections' own groups, the most telling first."""
    known = _groups(sections.cuts, sections.alike)
    offers = [(0.8, g) for g in _groups(phrases.cuts, phrases.alike)]
    offers += [(0.5, run) for run in _runs(sections.cuts, group(sections.alike))]
    offers += [(0.7, g) for g in _rival_groups(sections)]
    offers += traced_repeats(evidence)
    offers = [(trust, kept) for trust, spans in offers if len(kept := _of_like_length(spans)) > 1]
    return _most_telling(offers, known) if offers else []


def _of_like_length(spans: list[Frames]) -> list[Frames]:
    usual = median_low(end - start for start, end in spans)
    return [(a, b) for a, b in spans if 1 / _LONGEST_RATIO <= (b - a) / usual <= _LONGEST_RATIO]


def _most_telling(
    offers: list[tuple[float, list[Frames]]], known: list[list[Frames]]
) -> list[list[Frames]]:
    """Again and again, the offer whose trust and whose newly paired frames come to most."""
    spans = np.array([span for _, occurrences in offers for span in occurrences])
    owners = np.repeat(np.arange(len(offers)), [len(occurrences) for _, occurrences in offers])
    weights = np.array([trust / len(occurrences) for trust, occurrences in offers])
    first, second = np.nonzero(np.triu(owners[:, None] == owners, 1))
    untold = (np.diff(spans)[first, 0] + np.diff(spans)[second, 0]).astype(float)

    def discount(chosen: list[Frames]) -> None:
        held = _held(spans, chosen)
        untold[held[first] & held[second]] = 0
        # A part of a known repeat, or a run of several, pairs the same frames over again.
        home, place = _places(spans, chosen)
        aligned = np.abs(place[first] - place[second]) < _SAME_PLACE
        untold[aligned & (home[first] != home[second])] *= _RETOLD

    for chosen in known:
        discount(chosen)
    found: list[list[Frames]] = []
    while untold.any() and len(found) < _MOST_REPEATS:
        worth = np.bincount(owners[first], untold, len(offers)) * np.maximum(weights, 1e-6)
        found.append(offers[int(worth.argmax())][1])
        discount(found[-1])
    return found


def _held(spans: Array, occurrences: list[Frames]) -> Array:
    """Which spans are nearly one of the occurrences."""
    starts, ends = np.transpose(occurrences)
    shared = np.minimum(spans[:, 1:], ends) - np.maximum(spans[:, :1], starts)
    whole = np.maximum(spans[:, 1:], ends) - np.minimum(spans[:, :1], starts)
    return np.asarray((shared >= _SAME_PASSAGE * whole).any(axis=1))


def _places(spans: Array, occurrences: list[Frames]) -> tuple[Array, Array]:
    """The occurrence that each span's middle falls in, and how far into it: NaN if in none."""
    starts, ends = np.transpose(occurrences)
    middles = spans.mean(axis=1)
    inside = (starts <= middles[:, None]) & (middles[:, None] < ends)
    home = inside.argmax(axis=1)
    return home, np.where(inside.any(axis=1), middles - starts[home], np.nan)


def _groups(cuts: Cuts, alike: Array) -> list[list[Frames]]:
    members = defaultdict(list)
    for span, number in zip(pairwise(cuts), group(alike), strict=True):
        members[number].append(span)
    return [spans for spans in members.values() if len(spans) > 1]


def _runs(cuts: Cuts, groups: Array) -> Iterator[list[Frames]]:
    """Pairs and longer runs of sections that come again, such as verse and chorus together."""
    for length in range(2, 5):
        places: dict[tuple[int, ...], list[Frames]] = defaultdict(list)
        for first in range(len(groups) - length + 1):
            spans = places[tuple(groups[first : first + length])]
            if not spans or spans[-1][1] <= cuts[first]:
                spans.append((cuts[first], cuts[first + length]))
        yield from (spans for spans in places.values() if len(spans) > 1)


def _rival_groups(sections: Reading) -> Iterator[list[Frames]]:
    """Groups under other likely cuttings, each clearly different from the rest."""
    ways = [sections.cuts]
    for way, alike in sections.rivals.items():
        if len(ways) <= _RIVALS and all(len(set(way) ^ set(other)) > 1 for other in ways):
            ways.append(way)
            yield from _groups(way, alike[: len(way) - 1, : len(way) - 1])
