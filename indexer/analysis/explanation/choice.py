"""Choose the time scale at which the explanation describes the track most simply."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexer.analysis.explanation.parsing import Part, parse
from indexer.structure import Cluster, Span

SCALES = (6.0, 8.0, 11.0, 15.0, 20.0, 27.0, 36.0, 50.0, 70.0, 100.0)
MOST_PARTS = 200
USUAL_SECONDS = (8.0, 30.0)
PART_COST = 0.01
UNEVENNESS_COST = 0.3
UNUSUAL_LENGTH_COST = 0.3
RIVALRY = 0.08


@dataclass(frozen=True)
class Reading:
    parts: list[Part]
    confidence: float


def best_reading(clusters: Sequence[Cluster], music: Span) -> Reading:
    """The cheapest explanation.

    Its confidence is the share of the music that repeats account for, times its share of the
    vote among the distinct forms that the scales give. It is a ranking, not a probability.
    """
    scales = [scale for scale in SCALES if scale * MOST_PARTS >= music.length] or [SCALES[-1]]
    readings = [parse(clusters, music, scale=scale) for scale in scales]
    readings.sort(key=_cost)
    lowest = _cost(readings[0])
    votes = {_pattern(parts): np.exp((lowest - _cost(parts)) / RIVALRY) for parts in readings[::-1]}
    explained = sum(part.matched for part in readings[0]) / music.length
    return Reading(readings[0], float(min(explained, 1.0) / sum(votes.values())))


def _pattern(parts: list[Part]) -> tuple[int, ...]:
    numbers: dict[int, int] = {}
    return tuple(numbers.setdefault(part.family, len(numbers)) for part in parts)


def _cost(parts: list[Part]) -> float:
    """The share of the music that is new when heard, plus charges for an untidy description."""
    lengths = np.array([part.length for part in parts])
    counts = Counter(part.family for part in parts)
    recalled = sum(part.matched * (1 - 1 / counts[part.family]) for part in parts)
    logs = np.log(lengths)
    unevenness = np.abs(logs - np.median(logs)).mean()
    unusual = np.abs(logs - np.clip(logs, *np.log(USUAL_SECONDS))).mean()
    return float(
        1
        - recalled / lengths.sum()
        + PART_COST * len(parts) * min(1.0, 60 / lengths.sum()) ** 0.5
        + UNEVENNESS_COST * unevenness
        + UNUSUAL_LENGTH_COST * unusual
    )
