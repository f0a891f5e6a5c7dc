"""A track's own themes: its sections and repeats, each once, with where they recur."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from indexer.search.query import TrackQuery
from indexer.store.engine.database import Database
from indexer.structure import ROLES_OUTSIDE_FORM, Analysis, Section, Span
from indexer.themes.hits import Hit, hits_of, place_to_dict, section_at
from indexer.themes.passage import SHORTEST_SECONDS
from indexer.themes.recording import recording_of
from indexer.themes.scope import indexed_scope
from indexer.themes.search import search
from indexer.themes.spans import seconds_covered
from indexer.track import Track

_MOST_THEMES = 8
_MOST_SEARCHES = 12
_LONGEST_SECONDS = 45.0
_OPENING_SECONDS = 30.0  # of a longer section: a quotation seldom goes on to its end
_MOSTLY = 0.5


@dataclass(frozen=True)
class Theme(Span):
    """A passage of `track` that is one of its themes. `section` holds most of the passage.

    `occurrences` lists first those in the track itself, in order of time, and then those in other
    tracks, the best first.
    """

    track: Track
    section: Section | None
    occurrences: tuple[Hit, ...]

    @property
    def path(self) -> str:
        """The path of the track's file."""
        return self.track.path

    def to_dict(self) -> dict[str, Any]:
        """The object that `themes --json` prints."""
        return {
            "path": self.path,
            **place_to_dict(self, self.section),
            "occurrences": [hit.to_dict() for hit in self.occurrences],
        }


def find_themes(
    database: Database, source: str | os.PathLike[str] | Track, *, within: TrackQuery = ()
) -> list[Theme]:
    """The most important first. The track itself is searched, whatever `within` matches."""
    recording = recording_of(database, source)
    track, sections = recording.track, recording.analysis.sections
    scope = indexed_scope(database, within).including(track.id, recording.audio_id)
    themes: list[Theme] = []
    explained: list[Span] = []
    searches = 0
    for span, repeats in _candidates(recording.analysis):
        if len(themes) == _MOST_THEMES or searches == _MOST_SEARCHES:
            break
        if seconds_covered(span, explained) > _MOSTLY * span.length:
            continue
        searches += 1
        matches = search(database, recording.queries(span), scope.audio_ids, 0)
        hits = hits_of(database, [m for m in matches if m.confident], scope.track_ids, None)
        own = sorted((hit for hit in hits if hit.track.id == track.id), key=lambda hit: hit.start)
        section = section_at(sections, span)
        is_in_form = section is not None and section.role not in ROLES_OUTSIDE_FORM
        if own and (len(own) > 1 or is_in_form):
            others = [hit for hit in hits if hit.track.id != track.id]
            themes.append(Theme(span.start, span.end, track, section, (*own, *others)))
            explained += [*own, *repeats]
    return themes


def _candidates(analysis: Analysis) -> Iterator[tuple[Span, Sequence[Span]]]:
    """Spans to try, each with the places that the analysis holds to be the same material."""
    by_label = defaultdict(list)
    for section in analysis.sections:
        if section.role != "silence":
            by_label[section.label].append(section)
    groups = sorted(by_label.values(), key=_importance)
    repeated = [group for group in groups if len(group) > 1]
    single = [group for group in groups if len(group) == 1]
    # A repeat that the sections miss may be a phrase within one, or run across two.
    clusters = [cluster.occurrences for cluster in analysis.clusters]
    in_form = [group for group in single if group[0].role not in ROLES_OUTSIDE_FORM]
    outside = [group for group in single if group not in in_form]
    for group in (*repeated, *in_form, *clusters, *outside):
        if usable := [span for span in group if span.length >= SHORTEST_SECONDS]:
            yield _opening(_typical(usable)), group


def _importance(group: Sequence[Section]) -> tuple[bool, bool, float]:
    """Choruses first, and then by the time that they fill."""
    roles = {section.role for section in group}
    return "chorus" not in roles, roles <= ROLES_OUTSIDE_FORM, -sum(s.length for s in group)


def _typical(spans: Sequence[Span]) -> Span:
    """The first of about the usual length."""
    usual = sorted(span.length for span in spans)[(len(spans) - 1) // 2]
    return next(span for span in spans if abs(span.length - usual) <= 0.15 * usual)


def _opening(span: Span) -> Span:
    is_long = span.length > _LONGEST_SECONDS
    return Span(span.start, span.start + _OPENING_SECONDS if is_long else span.end)
