"""Repeats at every scale: sections, runs of sections, phrases, other cuttings and traced paths."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise, product

from indexer.analysis.auto.grouping import group
from indexer.analysis.auto.layers import sigmoid
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.paths import Frames, traced_repeats
from indexer.analysis.auto.search import Reading
from indexer.analysis.auto.segment_cues import Cuts, Evidence
from indexer.features.series import Array

_SAME_PASSAGE = 0.78  # overlap over union
_LOOSELY_ALIKE = 0.25
_RIVALS = 4
_MOST_REPEATS = 12


@dataclass
class _Offer:
    """A possible repeat. `untold` are its pairs of occurrences that no chosen repeat holds."""

    trust: float
    spans: list[Frames]
    untold: set[tuple[int, int]]

    def discount(self, chosen: list[Frames]) -> None:
        held = [i for i, span in enumerate(self.spans) if any(_coincide(span, x) for x in chosen)]
        self.untold.difference_update(combinations(held, 2))

    def worth(self) -> float:
        frames = sum(self.spans[i][1] - self.spans[i][0] for pair in self.untold for i in pair)
        return self.trust * frames / len(self.spans)


def find_repeats(
    model: Model, evidence: Evidence, sections: Reading, phrases: Reading
) -> list[list[Frames]]:
    """The repeats beyond the sections' own groups, the most telling first."""
    known = _groups(sections.cuts, sections.alike)
    offers = [(0.9, g) for g in _groups(sections.cuts, sections.alike, _LOOSELY_ALIKE)]
    offers += [(0.8, g) for g in _groups(phrases.cuts, phrases.alike)]
    offers += [(0.5, run) for run in _runs(sections.cuts, group(sections.alike))]
    offers += [(0.7, g) for g in _rival_groups(model, evidence, sections)]
    offers += traced_repeats(evidence)
    waiting = [
        _Offer(trust, spans, set(combinations(range(len(spans)), 2))) for trust, spans in offers
    ]
    for offer, spans in product(waiting, known):
        offer.discount(spans)
    found: list[list[Frames]] = []
    while (waiting := [x for x in waiting if x.untold]) and len(found) < _MOST_REPEATS:
        found.append(max(waiting, key=_Offer.worth).spans)
        for offer in waiting:
            offer.discount(found[-1])
    return found


def _groups(cuts: Cuts, alike: Array, threshold: float = 0.5) -> list[list[Frames]]:
    members = defaultdict(list)
    for span, number in zip(pairwise(cuts), group(alike, threshold=threshold), strict=True):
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


def _rival_groups(model: Model, evidence: Evidence, sections: Reading) -> Iterator[list[Frames]]:
    """Groups under other likely cuttings, each clearly different from the rest."""
    ways = [sections.cuts]
    for way in sections.rivals:
        if len(ways) <= _RIVALS and all(len(set(way) ^ set(other)) > 1 for other in ways):
            ways.append(way)
    if rivals := ways[1:]:
        said = model.describe(evidence.propose(rivals, phrases=False))
        for cuts, alike in zip(rivals, sigmoid(said.alike), strict=True):
            yield from _groups(cuts, alike[: len(cuts) - 1, : len(cuts) - 1])


def _coincide(a: Frames, b: Frames) -> bool:
    return min(a[1], b[1]) - max(a[0], b[0]) >= _SAME_PASSAGE * (max(a[1], b[1]) - min(a[0], b[0]))
