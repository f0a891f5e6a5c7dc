"""From a hierarchy in frames to the Analysis that users see."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.hierarchy import Hierarchy, Segment
from indexer.analysis.auto.decoding.repeats.occurrences import Occurrences
from indexer.analysis.auto.decoding.repeats.paths import Frames
from indexer.analysis.auto.decoding.rhythm.meter import Grid, Pulse
from indexer.analysis.auto.decoding.sections.choruses import SUNG_ROLES
from indexer.analysis.auto.decoding.sections.forms import alternatives
from indexer.analysis.auto.decoding.sections.roles import section_roles
from indexer.analysis.auto.decoding.thumbnail import best_passage
from indexer.analysis.auto.decoding.timing import Clock, music_span
from indexer.analysis.auto.frames import FINE, RATE
from indexer.analysis.auto.inputs.key import KEYS
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.lettering import letter_phrases, letter_sections
from indexer.bars import with_bars
from indexer.features.series import Features
from indexer.features.spectrum import FRAME_RATE
from indexer.form_names import name_form
from indexer.structure import (
    SILENCE_LABEL,
    Analysis,
    Phrase,
    Role,
    Section,
    Span,
    form_of,
)

NAME = "auto"


def assemble(
    features: Features, track: TrackFeatures, pulse: Pulse | None, hierarchy: Hierarchy
) -> Analysis:
    """The `Analysis` of one piece: its bars, times in seconds, roles, letters and thumbnail."""
    grid = pulse.grid([s.onset / RATE for s in hierarchy.sections[1:]]) if pulse else Grid()
    clock = Clock.of(features, hierarchy, grid)
    occurrences, roles = Occurrences(track, clock), _roles(track, hierarchy.sections)
    statements: dict[int, list[Frames]] = defaultdict(list)
    found = []
    for segment, (role, probability) in zip(hierarchy.sections, roles, strict=True):
        span = (segment.start, segment.end)
        earlier = [] if role == "silence" else statements[segment.group]
        earlier.append(span)
        at = occurrences.relative_to(earlier[0], span)
        confidence, sung = segment.confidence * probability, _is_sung(track, segment, role)
        found.append(
            Section(at.start, at.end, str(segment.group), role, at.transposition, confidence, sung)
        )
    sections = with_bars(
        letter_sections(with_silences(found, features.duration)), grid.downbeats.tolist()
    )
    bpm, form = grid.bpm(), form_of(sections)
    has_key = hierarchy.key.max() >= CONFIG.key.least_probability
    passage = best_passage(hierarchy, [role for role, _ in roles], track.level)
    return Analysis(
        duration=features.duration,
        method=NAME,
        sections=sections,
        phrases=letter_phrases(_phrases(hierarchy.phrases, sections, clock)),
        clusters=occurrences.clusters(_by_importance(list(statements.values()), hierarchy)),
        thumbnail=Span(_with_pickup(clock, track, passage[0]), clock.at(passage[1])),
        confidence=track_confidence(sections),
        beats=tuple(grid.beats.tolist()),
        downbeats=tuple(grid.downbeats.tolist()),
        bpm=None if bpm is None else round(bpm, 1),
        meter=grid.meter,
        key=KEYS[hierarchy.key.argmax()] if has_key else None,
        form_names=name_form(sections, blues=hierarchy.is_blues),
        form_probability=hierarchy.forms.get(form, 0.0) if hierarchy.forms else None,
        alternatives=alternatives(hierarchy.forms, form),
    )


def without_structure(features: Features, role: Role) -> Analysis:
    """An analysis with one section of `role`, for silence or for music too short to have parts."""
    start, end = music_span(features) if role != "silence" else (0.0, features.duration)
    music = Section(start, end, "A", role, confidence=0.0, sung=False)
    sections = tuple(with_silences([music], features.duration))
    phrases = tuple(Phrase(s.start, s.end, s.label.lower()) for s in sections)
    return Analysis(features.duration, NAME, sections, phrases, (), Span(start, end), 0.0)


def _roles(track: TrackFeatures, segments: Sequence[Segment]) -> list[tuple[Role, float]]:
    spans = [(segment.start, segment.end) for segment in segments]
    groups = np.array([segment.group for segment in segments])
    return section_roles(np.array([segment.roles for segment in segments]), spans, groups, track)


def _is_sung(track: TrackFeatures, segment: Segment, role: Role) -> bool:
    """Whether a section is sung. Chroma alone cannot show a voice, so there the role decides."""
    if track.level is None or role == "silence":
        return role in SUNG_ROLES
    if track.voice is None:
        return False
    share = track.voice[segment.start * FINE : segment.end * FINE].mean()
    return bool(share >= CONFIG.voice.least_share_of_section)


def _with_pickup(clock: Clock, track: TrackFeatures, frame: int) -> float:
    """The time of `frame`, or up to half a bar earlier if the voice enters there after a rest."""
    config, start, beats = CONFIG.thumbnail, clock.at(frame), clock.grid.beats
    index = int(beats.searchsorted(start - 0.01))
    if track.voice is None or index < config.pickup_beats:
        return start
    before = beats[index - config.pickup_beats : index + 1]
    edges = ((before - clock.origin) * FRAME_RATE).round().astype(int)
    sung = [track.voice[a : b + 1].mean() > config.pickup_probability for a, b in pairwise(edges)]
    pickup = sung[::-1].index(False) if False in sung else 0
    return float(beats[index - pickup]) if 0 < pickup <= (clock.grid.meter or 0) / 2 else start


def with_silences(sections: Sequence[Section], duration: float) -> list[Section]:
    """The sections of music, with a section of silence in each gap so that they fill the track."""
    music = [section for section in sections if section.role != "silence"]
    starts, ends = [0.0, *(s.end for s in music)], [*(s.start for s in music), duration]
    gaps = [
        Section(a, b, SILENCE_LABEL, "silence", sung=False)
        for a, b in zip(starts, ends, strict=True)
        if b > a
    ]
    return sorted(music + gaps, key=lambda section: section.start)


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
    repeated.sort(key=lambda spans: sum(end - start for start, end in spans), reverse=True)
    return repeated + [
        spans for _, spans in sorted(hierarchy.repeats, key=lambda repeat: repeat[0])
    ]


def track_confidence(sections: Sequence[Section]) -> float:
    """The sections' mean confidence, weighted by length. Intro and coda count, but not silence."""
    music = [section for section in sections if section.role != "silence"]
    return (
        sum(s.confidence * s.length for s in music) / sum(s.length for s in music) if music else 0.0
    )
