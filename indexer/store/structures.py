"""An `Analysis` to rows and back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import lru_cache
from itertools import groupby
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Row, Table, insert, select

from indexer.form_names import name_form
from indexer.store.schema import (
    alternatives,
    analyses,
    beats,
    clusters,
    occurrences,
    phrases,
    sections,
    tracks,
)
from indexer.store.times import decode_times, encode_times
from indexer.structure import (
    ROLES_OUTSIDE_FORM,
    SILENCE_LABEL,
    Alternative,
    Analysis,
    Cluster,
    Occurrence,
    Phrase,
    Section,
    Span,
)
from indexer.track import Track

_COLUMN_NAMES = {"start": "start_time", "end": "end_time"}  # END is a reserved word in SQL
_Part = TypeVar("_Part", bound=Span | Alternative)


def save(connection: Connection, analysis: Analysis, made_by: Mapping[str, Any]) -> None:
    headline = insert(analyses).returning(analyses.c.id)
    analysis_id = connection.execute(headline, {**made_by, **_headline(analysis)}).scalar_one()
    ranked = list(enumerate(analysis.clusters))
    rows = {
        sections: _to_rows(sections, analysis.sections),
        phrases: _to_rows(phrases, analysis.phrases),
        beats: _beat_rows(analysis),
        alternatives: _to_rows(alternatives, analysis.alternatives),
        clusters: [{"position": rank} for rank, _ in ranked],
        occurrences: [
            row | {"cluster": rank}
            for rank, cluster in ranked
            for row in _to_rows(occurrences, cluster.occurrences)
        ],
    }
    for table, values in rows.items():
        if values:
            connection.execute(insert(table).values(analysis_id=analysis_id), values)


def load(connection: Connection, track: Track) -> Analysis | None:
    """The analysis that `track` shows the headline of, unless the track has been pruned since."""
    row = connection.execute(
        select(analyses)
        .join(tracks, tracks.c.audio_id == analyses.c.audio_id)
        .where(tracks.c.id == track.id, analyses.c.method == track.method)
    ).first()
    return from_headline(connection, row, track.path) if row else None


def from_headline(connection: Connection, row: Row[Any], path: str | None = None) -> Analysis:
    """The whole analysis that a row of `analyses` stands for."""
    by_cluster = groupby(_select(connection, occurrences, row.id), lambda part: part.cluster)
    grid = connection.execute(select(beats).filter_by(analysis_id=row.id)).first()
    return Analysis(
        duration=row.duration,
        method=row.method,
        sections=_from_rows(Section, _select(connection, sections, row.id)),
        phrases=_from_rows(Phrase, _select(connection, phrases, row.id)),
        clusters=tuple(Cluster(_from_rows(Occurrence, group)) for _, group in by_cluster),
        thumbnail=Span(row.thumbnail_start, row.thumbnail_end),
        confidence=row.confidence,
        path=path,
        beats=decode_times(grid.beats) if grid else (),
        downbeats=decode_times(grid.downbeats) if grid else (),
        bpm=row.bpm,
        meter=row.meter,
        key=row.key,
        form_names=words_of(row.form_names),
        form_probability=row.form_probability,
        alternatives=_from_rows(Alternative, _select(connection, alternatives, row.id)),
    )


def sections_of(connection: Connection, listed: Sequence[Track]) -> dict[int, tuple[Section, ...]]:
    """The sections of a page of tracks, by track id, in one statement."""
    methods = {track.id: track.method for track in listed}
    rows = connection.execute(
        select(tracks.c.id, analyses.c.method, sections)
        .select_from(tracks.join(analyses, analyses.c.audio_id == tracks.c.audio_id).join(sections))
        .where(tracks.c.id.in_(methods))
        .order_by(tracks.c.id, sections.c.position)
    )
    by_track = groupby((row for row in rows if row.method == methods[row.id]), lambda row: row.id)
    return {track_id: _from_rows(Section, group) for track_id, group in by_track}


def word_list(words: Iterable[str]) -> str:
    """Words with a comma on each side, so that any run of them is found as a substring."""
    return f",{','.join(words)},"


@lru_cache(maxsize=256)  # a long listing has few distinct lists
def words_of(listed: str) -> tuple[str, ...]:
    return tuple(filter(None, listed.split(",")))


def _headline(analysis: Analysis) -> dict[str, Any]:
    music = [section for section in analysis.sections if section.role != "silence"]
    return {
        "duration": float(analysis.duration),
        "confidence": float(analysis.confidence),
        "thumbnail_start": float(analysis.thumbnail.start),
        "thumbnail_end": float(analysis.thumbnail.end),
        "form": analysis.form,
        "phrase_form": "".join(p.label for p in analysis.phrases if p.label != SILENCE_LABEL),
        "roles": word_list(section.role for section in music),
        "traits": word_list(sorted(_traits(analysis.sections))),
        "section_count": len(music),
        "section_confidence": float(min((section.confidence for section in music), default=0)),
        "bpm": _plain(analyses.c.bpm, analysis.bpm),
        "meter": _plain(analyses.c.meter, analysis.meter),
        "key": _plain(analyses.c.key, analysis.key),
        "bar_count": int(sum(section.bars or 0 for section in music)) or None,
        "form_names": word_list(analysis.form_names or name_form(analysis.sections)),
        "form_probability": _plain(analyses.c.form_probability, analysis.form_probability),
    }


def _beat_rows(analysis: Analysis) -> list[dict[str, Any]]:
    row = {"beats": encode_times(analysis.beats), "downbeats": encode_times(analysis.downbeats)}
    return [row] if analysis.beats or analysis.downbeats else []


def _traits(parts: Sequence[Section]) -> set[str]:
    music = [section for section in parts if section.role != "silence"]
    traits: set[str] = {section.role for section in parts}
    traits |= {"vocals" if s.sung else "instrumental" for s in music if s.sung is not None}
    if "vocals" in traits:
        traits |= {"solo" for s in music if s.sung is False and s.role not in ROLES_OUTSIDE_FORM}
    return traits | {"key-change" for section in music if section.transposition}


def _to_rows(table: Table, parts: Sequence[Span | Alternative]) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{"position": position} for position in range(len(parts))]
    for field in fields(parts[0]) if parts else ():
        column = table.c[_COLUMN_NAMES.get(field.name, field.name)]
        for row, part in zip(rows, parts, strict=True):
            row[column.name] = _plain(column, getattr(part, field.name))
    return rows


def _plain(column: ColumnElement[Any], value: Any) -> Any:
    """SQLite would store a NumPy scalar as a blob."""
    return None if value is None else column.type.python_type(value)


def _from_rows(kind: type[_Part], rows: Iterable[Row[Any]]) -> tuple[_Part, ...]:
    names = [_COLUMN_NAMES.get(field.name, field.name) for field in fields(kind)]
    return tuple(kind(*(getattr(row, name) for name in names)) for row in rows)


def _select(connection: Connection, table: Table, analysis_id: int) -> Iterable[Row[Any]]:
    ordered = select(table).filter_by(analysis_id=analysis_id).order_by(*table.primary_key)
    return connection.execute(ordered)
