"""Operations on clusters, which are the sets of occurrences of one passage."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from indexer.structure import Cluster, Occurrence, Span

NEAR_COPY_SHARE = 0.9
SLIGHT_OVERLAP = 0.15


def signed_semitones(shift: int) -> int:
    """A transposition in semitones, moved by octaves into the range -5 to 6."""
    return (int(shift) + 5) % 12 - 5


def key_of(span: Span) -> int:
    """The transposition of an occurrence, or 0 for a plain span."""
    return span.transposition if isinstance(span, Occurrence) else 0


def make_cluster(occurrences: Iterable[Span]) -> Cluster:
    """Put spans in order of time, with key and tempo relative to the first."""
    ordered = sorted((o for o in occurrences if o.length > 0), key=lambda o: (o.start, o.end))
    keys = [key_of(o) for o in ordered]
    return Cluster(
        tuple(
            Occurrence(
                float(o.start),
                float(o.end),
                signed_semitones(key - keys[0]),
                float(ordered[0].length / o.length),
            )
            for o, key in zip(ordered, keys, strict=True)
        )
    )


def coincide(one: Span, other: Span, share: float) -> bool:
    """Whether the intersection of two spans is at least `share` of their union."""
    return one.overlap(other) >= share * (max(one.end, other.end) - min(one.start, other.start))


def typical_length(cluster: Cluster) -> float:
    return covered_seconds(cluster) / len(cluster.occurrences)


def covered_seconds(cluster: Cluster) -> float:
    return sum(o.end - o.start for o in cluster.occurrences)


def project(part: Span, source: Span, target: Occurrence) -> Occurrence:
    """The portion of `target` that corresponds in proportion to `part` of `source`."""
    scale = target.length / source.length
    start = target.start + max(part.start - source.start, 0) * scale
    end = target.end - max(source.end - part.end, 0) * scale
    return Occurrence(start, end, target.transposition)


def excerpt(cluster: Cluster, source: Span, part: Span) -> Cluster:
    """The cluster cut down to what corresponds to `part` of its occurrence `source`."""
    return Cluster(tuple(project(part, source, target) for target in cluster.occurrences))


def made_disjoint(cluster: Cluster) -> Cluster:
    """The cluster with no overlaps. A passage that overlaps its own repeat is cut into periods."""
    overlapping = [
        (later.start - earlier.start, earlier.length)
        for earlier, later in pairwise(cluster.occurrences)
        if later.start < earlier.end - SLIGHT_OVERLAP * earlier.length
    ]
    pieces = list(cluster.occurrences)
    if overlapping:
        share = min(period / length for period, length in overlapping)
        pieces = [piece for occurrence in pieces for piece in _periods(occurrence, share)]
    return make_cluster(_without_overlap(pieces))


def rank(
    clusters: Iterable[Cluster], *, most: int, share: float = NEAR_COPY_SHARE
) -> list[Cluster]:
    """Up to `most` clusters, those that cover the most time first, leaving out near copies."""
    kept: list[Cluster] = []
    repeats = (cluster for cluster in clusters if len(cluster.occurrences) > 1)
    for cluster in sorted(repeats, key=covered_seconds, reverse=True):
        if len(kept) < most and not any(holds(other, cluster, share) for other in kept):
            kept.append(cluster)
    return kept


def holds(cluster: Cluster, other: Cluster, share: float) -> bool:
    """Whether every occurrence of `other` coincides with one of `cluster`, by `share`."""
    return all(
        any(coincide(mine, theirs, share) for mine in cluster.occurrences)
        for theirs in other.occurrences
    )


def _periods(occurrence: Occurrence, share: float) -> list[Occurrence]:
    """Consecutive pieces, each `share` of the occurrence; the last may fall a little short."""
    if share < 0.01:
        return [occurrence]
    period = share * occurrence.length
    starts = (occurrence.start + n * period for n in range(int(1 / share + 0.25)))
    return [replace(occurrence, start=t, end=min(t + period, occurrence.end)) for t in starts]


def _without_overlap(pieces: list[Occurrence]) -> list[Occurrence]:
    kept: list[Occurrence] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        if kept and piece.start < kept[-1].end:
            if piece.start < kept[-1].end - 2 * SLIGHT_OVERLAP * kept[-1].length:
                continue
            kept[-1] = replace(kept[-1], end=piece.start)
        kept.append(piece)
    return kept
