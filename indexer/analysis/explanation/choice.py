"""Choose the time scale at which the explanation describes the track most simply."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexer.analysis.explanation.parsing import Part, parse
from indexer.analysis.explanation.tiling import divide_unrepeated, fill_gaps, join_inseparable
from indexer.structure import Cluster, Span

SCALES = (6.0, 8.0, 11.0, 15.0, 20.0, 27.0, 36.0, 50.0, 70.0, 100.0)
ENDING_SHARES = (0.4, 0.8, 1.3)
MOST_PARTS = 200
USUAL_SECONDS = (8.0, 30.0)
PART_COST = 0.02
UNEVENNESS_COST = 0.5
UNUSUAL_LENGTH_COST = 0.3
VARIATION_COST = 0.4
SOFTMAX_TEMPERATURE = 0.08


@dataclass(frozen=True)
class Explanation:
    """Parts that cover the music without gaps, and a confidence from 0 to 1."""

    parts: list[Part]
    confidence: float


def best_explanation(clusters: Sequence[Cluster], music: Span) -> Explanation:
    """The cheapest explanation.

    Its confidence is the share of the music that repeats account for, times its softmax weight
    among the distinct forms that the scales give. It is a ranking, not a probability.
    """
    explanations = sorted(_explanations(clusters, music), key=_cost)
    lowest = _cost(explanations[0])
    weights = {
        _pattern(parts): np.exp((lowest - _cost(parts)) / SOFTMAX_TEMPERATURE)
        for parts in explanations[::-1]
    }
    explained = sum(part.matched for part in explanations[0]) / music.length
    return Explanation(
        divide_unrepeated(explanations[0]), float(min(explained, 1) / sum(weights.values()))
    )


def _explanations(clusters: Sequence[Cluster], music: Span) -> Iterator[list[Part]]:
    scales = [scale for scale in SCALES if scale * MOST_PARTS >= music.length] or [SCALES[-1]]
    for scale in scales:
        parts = parse(clusters, music, scale=scale)
        for share in ENDING_SHARES:
            tiles = fill_gaps(parts, music, ending_share=share)
            yield tiles
            yield join_inseparable(tiles)


def _pattern(parts: list[Part]) -> tuple[int, ...]:
    numbers: dict[int, int] = {}
    return tuple(numbers.setdefault(part.label, len(numbers)) for part in parts)


def _cost(parts: list[Part]) -> float:
    """The share of the music that is new when heard, plus charges for an untidy description."""
    lengths = np.array([part.length for part in parts])
    logs = np.log(lengths)
    unevenness = np.abs(logs - np.median(logs)).mean()
    unusual = np.abs(logs - np.clip(logs, *np.log(USUAL_SECONDS))).mean()
    density = len(parts) / max(lengths.sum() / 60, 1.0) ** 0.5
    return float(
        1
        - _repeated_seconds(parts) / lengths.sum()
        + PART_COST * density
        + UNEVENNESS_COST * unevenness
        + UNUSUAL_LENGTH_COST * unusual
    )


def _repeated_seconds(parts: list[Part]) -> float:
    """The seconds that repeat earlier music, less charges for short parts and varied endings."""
    counts = Counter(part.label for part in parts)
    longest = max((part.length for part in parts if part.matched), default=1.0)
    return sum(
        (part.matched - VARIATION_COST * (part.length - part.matched))
        * (1 - 1 / counts[part.label])
        * min(part.length / longest, 1.0)
        for part in parts
    )
