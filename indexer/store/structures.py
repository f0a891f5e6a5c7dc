"""Saving an `Analysis` as rows of `analyses`, `sections` and related tables, and loading it."""

import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import lru_cache
from itertools import accumulate, chain, groupby
from operator import attrgetter, sub
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Row, Table, select

from indexer.form_names import name_form
from indexer.store.engine.bulk import insert_rows_with_ids, insert_tuples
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
from indexer.track import CORRECTED, Track

_COLUMN_NAMES = {"start": "start_time", "end": "end_time"}  # END is a reserved word in SQL
_Part = TypeVar("_Part", bound=Span | Alternative)
_Owner = TypeVar("_Owner", bound=tuple[int, ...])


def save(connection: Connection, analysis: Analysis, made_by: Mapping[str, Any]) -> None:
    """Save one analysis, as `save_all` does."""
    save_all(connection, [(analysis, made_by)])


def save_all(connection: Connection, made: Sequence[tuple[Analysis, Mapping[str, Any]]]) -> None:
    """Save analyses, each with its `audio_id`, `method`, `version` and `extractor_version`."""
    summaries = [{**made_by, **_summary_columns(analysis)} for analysis, made_by in made]
    ids = insert_rows_with_ids(connection, analyses, ("audio_id", "method"), summaries)
    saved = [(id_, analysis) for id_, (analysis, _) in zip(ids, made, strict=True)]
    _save_parts(connection, sections, Section, {(id_,): a.sections for id_, a in saved})
    _save_parts(connection, phrases, Phrase, {(id_,): a.phrases for id_, a in saved})
    _save_parts(connection, alternatives, Alternative, {(id_,): a.alternatives for id_, a in saved})
    ranked = {(id_, rank): c.occurrences for id_, a in saved for rank, c in enumerate(a.clusters)}
    insert_tuples(connection, clusters, clusters.c.keys(), list(ranked))
    _save_parts(connection, occurrences, Occurrence, ranked)
    grids = [
        (id_, _encode_times(analysis.beats), _encode_times(analysis.downbeats))
        for id_, analysis in saved
        if analysis.beats or analysis.downbeats
    ]
    insert_tuples(connection, beats, ("analysis_id", "beats", "downbeats"), grids)


def load(connection: Connection, track: Track) -> Analysis | None:
    """Load the track's analysis by `track.method`. Return None if the track has been pruned."""
    row = connection.execute(
        select(analyses)
        .join(tracks, tracks.c.audio_id == analyses.c.audio_id)
        .where(tracks.c.id == track.id, analyses.c.method == track.method)
    ).first()
    return from_row(connection, row, track.path) if row else None


def from_row(connection: Connection, row: Row[Any], path: str | None = None) -> Analysis:
    """Load the whole analysis that belongs to a row of `analyses`."""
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
        beats=_decode_times(grid.beats) if grid else (),
        downbeats=_decode_times(grid.downbeats) if grid else (),
        bpm=row.bpm,
        meter=row.meter,
        key=row.key,
        form_names=words_of(row.form_names),
        form_probability=row.form_probability,
        alternatives=_from_rows(Alternative, _select(connection, alternatives, row.id)),
    )


def sections_of(connection: Connection, listed: Sequence[Track]) -> dict[int, tuple[Section, ...]]:
    """Load the sections of several tracks in one statement, by track id."""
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
    """Join words as `,a,b,`, so that SQL can find any run of whole words as a substring."""
    return f",{','.join(words)},"


@lru_cache(maxsize=256)  # a long listing has few distinct lists
def words_of(listed: str) -> tuple[str, ...]:
    """Split what `word_list` joined."""
    return tuple(filter(None, listed.split(",")))


def _summary_columns(analysis: Analysis) -> dict[str, Any]:
    """The columns of `analyses` that come from the analysis itself."""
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
        "bpm": _python_value(analyses.c.bpm, analysis.bpm),
        "meter": _python_value(analyses.c.meter, analysis.meter),
        "key": _python_value(analyses.c.key, analysis.key),
        "bar_count": int(sum(section.bars or 0 for section in music)) or None,
        "form_names": word_list(_form_names(analysis)),
        "form_probability": _python_value(analyses.c.form_probability, analysis.form_probability),
    }


def _form_names(analysis: Analysis) -> Sequence[str]:
    """Only `auto` names forms itself. A corrected analysis has none if the user took them off."""
    if analysis.form_names or analysis.method == CORRECTED:
        return analysis.form_names
    return name_form(analysis.sections)


def _traits(parts: Sequence[Section]) -> set[str]:
    """The words that the query term `has:` matches, such as `chorus` or `key-change`."""
    music = [section for section in parts if section.role != "silence"]
    traits: set[str] = {section.role for section in parts}
    traits |= {"vocals" if s.sung else "instrumental" for s in music if s.sung is not None}
    if "vocals" in traits:
        traits |= {"solo" for s in music if s.sung is False and s.role not in ROLES_OUTSIDE_FORM}
    return traits | {"key-change" for section in music if section.transposition}


def _save_parts(
    connection: Connection,
    table: Table,
    kind: type[_Part],
    owned: Mapping[_Owner, Sequence[_Part]],
) -> None:
    """Insert parts such as sections. `owned` maps a parent's key to its parts, in order."""
    names = [*table.primary_key.columns.keys(), *_column_names(kind)]
    insert_tuples(connection, table, names, _to_rows(table, kind, owned))


def _to_rows(
    table: Table, kind: type[_Part], owned: Mapping[_Owner, Sequence[_Part]]
) -> list[tuple[Any, ...]]:
    keys = [(*owner, position) for owner, parts in owned.items() for position in range(len(parts))]
    columns: list[Sequence[Any]] = list(zip(*keys, strict=True))
    for field, name in zip(fields(kind), _column_names(kind), strict=True):
        values = map(attrgetter(field.name), chain.from_iterable(owned.values()))
        python_type = table.c[name].type.python_type  # as in `_python_value`
        columns.append([None if value is None else python_type(value) for value in values])
    return list(zip(*columns, strict=True))


def _column_names(kind: type[_Part]) -> list[str]:
    return [_COLUMN_NAMES.get(field.name, field.name) for field in fields(kind)]


def _python_value(column: ColumnElement[Any], value: Any) -> Any:
    """Convert a value to the column's Python type. SQLite would store a NumPy scalar as a blob."""
    return None if value is None else column.type.python_type(value)


def _from_rows(kind: type[_Part], rows: Iterable[Row[Any]]) -> tuple[_Part, ...]:
    names = _column_names(kind)
    return tuple(kind(*(getattr(row, name) for name in names)) for row in rows)


def _select(connection: Connection, table: Table, analysis_id: int) -> Iterable[Row[Any]]:
    ordered = select(table).filter_by(analysis_id=analysis_id).order_by(*table.primary_key)
    return connection.execute(ordered)


def _encode_times(seconds: Sequence[float]) -> bytes:
    """Encode times as the compressed differences between them, in whole milliseconds."""
    milliseconds = [round(1000 * time) for time in seconds]
    if [whole / 1000 for whole in milliseconds] != list(seconds):
        # Round as the JSON output does, so that the two agree. This is slow, and seldom needed.
        milliseconds = [round(1000 * round(time, 3)) for time in seconds]
    steps = list(map(sub, milliseconds, [0, *milliseconds]))
    return zlib.compress(struct.pack(f"<{len(steps)}i", *steps), level=1)


def _decode_times(data: bytes) -> tuple[float, ...]:
    steps = (step for (step,) in struct.iter_unpack("<i", zlib.decompress(data)))
    return tuple(milliseconds / 1000 for milliseconds in accumulate(steps))
