"""Implied repeats: if verse plus chorus repeats, and the chorus does, then so does the verse."""

from collections.abc import Iterator, Sequence

from indexer.analysis.clusters import excerpt, made_disjoint, rank, typical_length
from indexer.analysis.linking import MOST_PAIRS, Pair, Relations, join_collinear
from indexer.structure import Cluster, Span

SHORTEST_DIFFERENCE = 3.0
MOST_SUBTRACTED = 16
MOST_DIFFERENCES = 40
OCCURRENCES_TRIED = 4


def completed(clusters: Sequence[Cluster]) -> list[Cluster]:
    """The clusters with the occurrences that they imply for one another added.

    Repeats that follow one another at the same lag are also joined into longer clusters.
    """
    pairs = [pair for cluster in clusters for pair in _near_pairs(cluster)]
    longest = sorted(pairs, key=lambda pair: -pair[0].length)[:MOST_PAIRS]
    relations = Relations(longest)
    groups = [*(cluster.occurrences for cluster in clusters), *join_collinear(longest)]
    return rank(map(relations.complete, groups), most=len(groups))


def _near_pairs(cluster: Cluster) -> Iterator[Pair]:
    for index, earlier in enumerate(cluster.occurrences):
        for later in cluster.occurrences[index + 1 : index + OCCURRENCES_TRIED]:
            yield earlier, later


def with_differences(clusters: Sequence[Cluster]) -> list[Cluster]:
    """The clusters, and what remains of the leading clusters when another is taken out of them."""
    leading = clusters[:MOST_SUBTRACTED]
    parts = [made_disjoint(cluster) for cluster in leading]
    differences = [
        difference
        for whole in leading
        for part in parts
        if typical_length(part) < typical_length(whole) - SHORTEST_DIFFERENCE
        for difference in _subtract(whole, part)
    ]
    return [*clusters, *rank(differences, most=MOST_DIFFERENCES)]


def _subtract(whole: Cluster, part: Cluster) -> Iterator[Cluster]:
    for outer in whole.occurrences[:OCCURRENCES_TRIED]:
        inner = [o for o in part.occurrences if o.overlap(outer) > 0.7 * o.length]
        if inner:
            for rest in (Span(outer.start, inner[0].start), Span(inner[-1].end, outer.end)):
                if rest.length >= SHORTEST_DIFFERENCE:
                    yield excerpt(whole, outer, rest)
            return
