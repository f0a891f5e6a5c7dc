"""From clusters to sections, phrases, roles and a thumbnail, for every published method.

This is the "explanation" of R. Dannenberg, "Listening to 'Naima'" (ICMC 2002), with the
subtraction of clusters that Müller and Kurth (2007, section 6.1) suggest.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from indexer.analysis.clusters import holds, made_disjoint, rank
from indexer.analysis.explanation.choice import Explanation, best_explanation
from indexer.analysis.explanation.parsing import as_clusters
from indexer.analysis.explanation.phrases import find_phrases
from indexer.analysis.explanation.roles import pick_thumbnail, to_sections
from indexer.analysis.explanation.subtraction import completed, with_differences
from indexer.analysis.lettering import letter_sections
from indexer.features.level import audible
from indexer.features.series import Features
from indexer.structure import SILENCE_LABEL, Analysis, Cluster, Section, Span

MOST_CLUSTERS = 40
SAME_REPEAT_SHARE = 0.8
SHORTEST_SILENCE = 1.0


def music_span(features: Features) -> Span:
    """The span from the first sound to the last, in seconds. It is empty for a silent track."""
    level = features["level"]
    times = level.start + np.flatnonzero(audible(level)) / level.rate
    if not len(times):
        return Span(0.0, 0.0)
    start = max(float(times[0]) - 0.5 / level.rate, 0.0)
    return Span(start, min(float(times[-1]) + 0.5 / level.rate, features.duration))


def explain(method: str, features: Features, clusters: Iterable[Cluster]) -> Analysis:
    """The analysis that a method's clusters support. Their occurrences may overlap."""
    music = music_span(features)
    found = _leading(completed(_leading(clusters, music)), music)
    explanation = (
        best_explanation(with_differences(found), music) if music.length else Explanation([], 0.0)
    )
    sections = to_sections(explanation.parts, features["level"])
    return assemble(method, features, explanation, sections, found)


def assemble(
    method: str,
    features: Features,
    explanation: Explanation,
    sections: Sequence[Section],
    clusters: Iterable[Cluster],
) -> Analysis:
    """Complete an analysis from `sections` that tile the music, one for each explained part."""
    duration = float(features.duration)
    found = _leading(clusters, music_span(features))
    lettered = letter_sections(_with_silence(list(sections), duration))
    return Analysis(
        duration,
        method,
        lettered,
        find_phrases(lettered, with_differences(found)),
        _reported(as_clusters(explanation.parts), found),
        pick_thumbnail(lettered),
        explanation.confidence,
    )


def _leading(clusters: Iterable[Cluster], music: Span) -> list[Cluster]:
    """The clusters that cover the most time, cut to the span of the music."""
    return rank((_within(cluster, music) for cluster in clusters), most=MOST_CLUSTERS)


def _within(cluster: Cluster, music: Span) -> Cluster:
    inside = (o for o in cluster.occurrences if o.overlap(music) > 0.1)
    return Cluster(
        tuple(
            replace(o, start=max(o.start, music.start), end=min(o.end, music.end)) for o in inside
        )
    )


def _reported(of_sections: list[Cluster], found: Sequence[Cluster]) -> tuple[Cluster, ...]:
    """The repeated sections, then the other repeats. Each kind is capped."""
    first = rank(of_sections, most=MOST_CLUSTERS)
    others = rank(map(made_disjoint, found), most=MOST_CLUSTERS, share=SAME_REPEAT_SHARE)
    return (
        *first,
        *(c for c in others if not any(holds(known, c, SAME_REPEAT_SHARE) for known in first)),
    )


def _with_silence(sections: list[Section], duration: float) -> list[Section]:
    """The sections extended to both ends of the track. A longer silence gets its own section."""
    if not sections:
        return [Section(0.0, duration, SILENCE_LABEL, "silence")]
    if sections[0].start < SHORTEST_SILENCE:
        sections[0] = replace(sections[0], start=0.0)
    else:
        sections.insert(0, Section(0.0, sections[0].start, SILENCE_LABEL, "silence"))
    if duration - sections[-1].end < SHORTEST_SILENCE:
        sections[-1] = replace(sections[-1], end=duration)
    else:
        sections.append(Section(sections[-1].end, duration, SILENCE_LABEL, "silence"))
    return sections
