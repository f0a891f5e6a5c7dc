"""Whether the first clusters hold the sections, and the lines of lyrics, that repeat."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean

from evaluation.records import Record, Scores, interval, overlap, role

CLUSTERS_READ = 12
LEAST_OVERLAP = 0.7

Interval = tuple[float, float]


def evaluate(reference: Record, estimate: Record) -> Scores:
    clusters = [
        [interval(occurrence) for occurrence in cluster["occurrences"]]
        for cluster in estimate.get("clusters", [])[:CLUSTERS_READ]
    ]
    sections, lines = (reference.get(key) or [] for key in ("sections", "lyric_lines"))
    return _section_recall(sections, clusters) | _line_recall(lines, clusters)


def _section_recall(sections: list[Record], clusters: Sequence[list[Interval]]) -> Scores:
    holders = defaultdict(list)
    for section in sections:
        if role(section) != "silence":
            holders[section["label"]].append(_clusters_holding(interval(section), clusters))
    found = [bool(a & b) for alike in holders.values() for a, b in combinations(alike, 2)]
    return {"repeats": fmean(found)} if found else {}


def _clusters_holding(span: Interval, clusters: Sequence[list[Interval]]) -> set[int]:
    return {
        number
        for number, cluster in enumerate(clusters)
        for other in cluster
        if overlap(span, other) >= LEAST_OVERLAP * (max(*span, *other) - min(*span, *other))
    }


def _line_recall(lines: list[Record], clusters: Sequence[list[Interval]]) -> Scores:
    """Lines with other words give the rate of chance, so claiming more repeats gains nothing."""
    found = defaultdict(list)
    for at, line in enumerate(lines):
        recurrences = _recurrences(interval(line), clusters)
        for later in lines[at + 1 :]:
            name = "same_words" if later["label"] == line["label"] else "other_words"
            found[name].append(any(_covers(span, interval(later)) for span in recurrences))
    if len(found) < 2:
        return {}
    return {name: fmean(found[name]) for name in ("same_words", "other_words")}


def _recurrences(line: Interval, clusters: Sequence[list[Interval]]) -> list[Interval]:
    """The line, mapped in proportion from an occurrence that holds it onto each later one."""
    return [
        (_mapped(line[0], source, target), _mapped(line[1], source, target))
        for cluster in clusters
        for source, target in combinations(cluster, 2)
        if source[1] > source[0] and _covers(source, line)
    ]


def _mapped(time: float, source: Interval, target: Interval) -> float:
    share = min(max((time - source[0]) / (source[1] - source[0]), 0), 1)
    return target[0] + share * (target[1] - target[0])


def _covers(span: Interval, line: Interval) -> bool:
    return overlap(span, line) >= LEAST_OVERLAP * (line[1] - line[0])
