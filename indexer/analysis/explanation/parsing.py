"""The left-to-right explanation: name the first unexplained passage and all its repeats."""

import math
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from indexer.analysis.clusters import coincide, excerpt, made_disjoint, make_cluster
from indexer.structure import Cluster, Occurrence, Span

SHORTEST_SHARE_OF_SCALE = 0.45
SCALE_TOLERANCE = 0.45
FREE_SHARE = 0.7


@dataclass(frozen=True)
class Part(Span):
    """One occurrence of the material `label`. `matched` is how many of its seconds recur."""

    label: int
    transposition: int = 0
    matched: float = 0.0


def parse(clusters: Sequence[Cluster], music: Span, *, scale: float) -> list[Part]:
    """The parts that repeat, in order. Of rival clusters, those near `scale` seconds long win."""
    shortest = SHORTEST_SHARE_OF_SCALE * scale
    parts: list[Part] = []
    cursor = music.start
    while gap := next((g for g in _gaps(parts, music, cursor) if g.length >= shortest), None):
        options = [
            option
            for cluster in clusters
            if (option := _explain_gap(cluster, gap, parts, shortest))
        ]
        if not options:
            cursor = gap.end
            continue
        horizon = min(option[0].start for option in options) + shortest
        early = (option for option in options if option[0].start <= horizon)
        for part in max(early, key=lambda option: _score(option, scale)):
            insort(parts, part, key=_start)
    return parts


def as_clusters(parts: Iterable[Part]) -> list[Cluster]:
    """The parts grouped by material."""
    groups = defaultdict(list)
    for part in parts:
        groups[part.label].append(Occurrence(part.start, part.end, part.transposition))
    return [make_cluster(group) for group in groups.values()]


def _start(span: Span) -> float:
    return span.start


def _gaps(parts: Sequence[Part], within: Span, cursor: float) -> Iterator[Span]:
    """The spans of `within`, from `cursor` on, that no part covers."""
    for part in parts[max(bisect_right(parts, cursor, key=_start) - 1, 0) :]:
        if part.start >= within.end:
            break
        if part.start > cursor:
            yield Span(cursor, part.start)
        cursor = max(cursor, part.end)
    if cursor < within.end:
        yield Span(cursor, within.end)


def _explain_gap(cluster: Cluster, gap: Span, parts: list[Part], shortest: float) -> list[Part]:
    """The new parts that a cluster offers, once what is already explained is subtracted."""
    source = next((o for o in cluster.occurrences if o.overlap(gap) >= shortest), None)
    if source is None:
        return []
    occurrences = made_disjoint(excerpt(cluster, source, gap)).occurrences
    label, key = _known_label(occurrences, parts) or (len(parts), 0)
    new = [
        Part(free.start, free.end, label, o.transposition + key, free.length)
        for o in occurrences
        for free in _gaps(parts, o, o.start)
        if free.length >= max(FREE_SHARE * o.length, shortest)
    ]
    repeats = len(new) > 1 or label < len(parts)
    return new if repeats and any(part.overlap(gap) > 0 for part in new) else []


def _known_label(occurrences: Iterable[Occurrence], parts: list[Part]) -> tuple[int, int] | None:
    """The label that already names one of the occurrences, and its key relative to theirs."""
    for o in occurrences if parts else ():
        part = parts[bisect_right(parts, (o.start + o.end) / 2, key=_start) - 1]
        opens_alike = abs(o.start - part.start) < 0.15 * part.length and coincide(part, o, 0.45)
        if opens_alike or coincide(part, o, 0.65):
            return part.label, part.transposition - o.transposition
    return None


def _score(option: list[Part], scale: float) -> float:
    covered = sum(part.length for part in option)
    misfit = math.log(covered / len(option) / scale) / SCALE_TOLERANCE
    return covered * math.exp(-(misfit**2) / 2)
