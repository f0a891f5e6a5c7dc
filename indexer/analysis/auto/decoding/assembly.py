"""From a hierarchy in frames to the Analysis that users see."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from indexer.analysis.auto.decoding.alignment import key_and_tempo
from indexer.analysis.auto.decoding.hierarchy import Hierarchy, Segment
from indexer.analysis.auto.decoding.paths import Frames
from indexer.analysis.auto.decoding.roles import choose_roles
from indexer.analysis.auto.decoding.thumbnail import best_passage
from indexer.analysis.auto.decoding.timing import Clock
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.lettering import letter_phrases, letter_sections
from indexer.features.series import Features
from indexer.structure import (
    ROLES_OUTSIDE_FORM,
    SILENCE_LABEL,
    Analysis,
    Cluster,
    Occurrence,
    Phrase,
    Role,
    Section,
    Span,
)

NAME = "auto"


def assemble(features: Features, track: TrackFeatures, hierarchy: Hierarchy) -> Analysis:
    clock, roles = Clock.of(features, hierarchy), _roles(track, hierarchy.sections)

    @cache
    def occurrence(first: Frames, span: Frames) -> Occurrence:
        passages = (track.detrended[slice(*frames)] for frames in (first, span))
        relation = (0, 1.0) if span == first else key_and_tempo(*passages)
        return Occurrence(clock.at(span[0]), clock.at(span[1]), *relation)

    statements: dict[int, list[Frames]] = defaultdict(list)
    sections = []
    for segment, role in zip(hierarchy.sections, roles, strict=True):
        span = (segment.start, segment.end)
        earlier = [] if role == "silence" else statements[segment.group]
        earlier.append(span)
        at = occurrence(earlier[0], span)
        label = str(segment.group)
        sections.append(
            Section(at.start, at.end, label, role, at.transposition, segment.confidence)
        )
    sections = _with_silent_ends(sections, features.duration)
    return Analysis(
        duration=features.duration,
        method=NAME,
        sections=letter_sections(sections),
        phrases=letter_phrases(_phrases(hierarchy.phrases, sections, clock)),
        clusters=tuple(
            Cluster(tuple(occurrence(spans[0], span) for span in spans))
            for spans in _by_importance(list(statements.values()), hierarchy)
        ),
        thumbnail=Span(*map(clock.at, best_passage(hierarchy, roles))),
        confidence=_form_confidence(sections),
    )


def without_structure(duration: float, role: Role) -> Analysis:
    """For a track that is silent, or too short to have parts."""
    sections = letter_sections([Section(0.0, duration, "A", role, confidence=0.0)])
    phrases = (Phrase(0.0, duration, sections[0].label.lower()),)
    return Analysis(duration, NAME, sections, phrases, (), Span(0.0, duration), 0.0)


def _roles(track: TrackFeatures, segments: Sequence[Segment]) -> list[Role]:
    silent = [track.silent[s.start : s.end].mean() > 0.8 for s in segments]
    music = [s for s, quiet in zip(segments, silent, strict=True) if not quiet]
    if not music:
        return ["silence"] * len(segments)
    lengths = np.array([s.end - s.start for s in music])
    roles = iter(choose_roles(np.array([s.roles for s in music]), lengths))
    return ["silence" if quiet else next(roles) for quiet in silent]


def _with_silent_ends(sections: list[Section], duration: float) -> list[Section]:
    lead_in = Section(0.0, sections[0].start, SILENCE_LABEL, "silence")
    run_out = Section(sections[-1].end, duration, SILENCE_LABEL, "silence")
    joined: list[Section] = []
    for section in (lead_in, *sections, run_out):
        if joined and joined[-1].role == section.role == "silence":
            joined[-1] = replace(joined[-1], end=section.end)
        elif section.length > 0:
            joined.append(section)
    return joined


def _phrases(
    segments: Sequence[Segment], sections: Sequence[Section], clock: Clock
) -> list[Phrase]:
    silences = [Phrase(s.start, s.end, SILENCE_LABEL) for s in sections if s.role == "silence"]
    found = (Phrase(clock.at(s.start), clock.at(s.end), str(s.group)) for s in segments)
    music = [p for p in found if not any(p.overlap(silence) for silence in silences)]
    return sorted(music + silences, key=lambda phrase: phrase.start)


def _by_importance(statements: list[list[Frames]], hierarchy: Hierarchy) -> list[list[Frames]]:
    """Repeated sections first, by the time that they fill; then the other repeats."""
    repeated = [spans for spans in statements if len(spans) > 1]
    repeated.sort(key=lambda spans: sum(start - end for start, end in spans))
    return repeated + [
        spans for _, spans in sorted(hierarchy.repeats, key=lambda repeat: repeat[0])
    ]


def _form_confidence(sections: Sequence[Section]) -> float:
    body = [s.confidence for s in sections if s.role not in ROLES_OUTSIDE_FORM]
    return sum(body) / len(body) if body else 0.0
