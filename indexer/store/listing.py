"""Selecting tracks by filters."""

import os
from collections.abc import Iterator, Sequence
from heapq import nsmallest
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    LargeBinary,
    Text,
    and_,
    case,
    cast,
    exists,
    func,
    literal_column,
    or_,
    select,
    true,
)

from indexer.store import filters, values
from indexer.store.catalog import under
from indexer.store.filters import Filter, Order
from indexer.store.schema import analyses, corrections, files, tracks
from indexer.store.structures import words_of
from indexer.store.tag_columns import TAG_COLUMNS, tags_of
from indexer.track import CORRECTED, Track

STATE = case(
    (and_(files.c.state == "present", files.c.outcome.is_not(None)), "unreadable"),
    else_=files.c.state,
)
_FIELDS: dict[str, ColumnElement[Any]] = {
    **{name: tracks.c[f"{name}_key"] for name in ("text", "title", "artist", "album", "genre")},
    **{name: tracks.c[name] for name in ("id", "year", "track", "disc")},
    **{name: analyses.c[name] for name in ("form", "confidence", "method", "roles", "traits")},
    "phrases": analyses.c.phrase_form,
    "length": analyses.c.duration,
    "sections": analyses.c.section_count,
    "section-confidence": analyses.c.section_confidence,
    "path": files.c.path,
    "state": STATE,
}
_TRACK_COLUMNS = (
    tracks.c.start_time,
    tracks.c.end_time,
    STATE,
    *analyses.c["duration", "method", "form", "phrase_form", "confidence"],
    *analyses.c["bpm", "meter", "key", "bar_count", "form_names"],
)
_Clauses = list[ColumnElement[bool]]
_JOINED = files.join(tracks).join(analyses, analyses.c.audio_id == tracks.c.audio_id)


def find_tracks(
    connection: Connection,
    conditions: Sequence[Filter],
    orders: Sequence[Order],
    *,
    preferred_method: str,
    limit: int | None = None,
    offset: int = 0,
) -> list[Track]:
    """Each track is judged by the analysis that a condition names, or else by the one shown."""
    clauses = _matching(connection, conditions, preferred_method)
    # Left to follow the index of paths, SQLite joins every track before it filters any.
    by_path = cast(files.c.path, LargeBinary) if conditions else files.c.path
    statement = (
        select(tracks.c.id, files.c.path, *_TRACK_COLUMNS, *TAG_COLUMNS)
        .select_from(_JOINED)
        .limit(limit)
        .offset(offset or None)
    )
    filtered = clauses if conditions else []
    rows: Sequence[Sequence[Any]] = []
    for shortlisted in _shortlists(connection, orders, filtered, offset + limit if limit else 0):
        orderings = [_ordering(connection, order, [*filtered, *shortlisted]) for order in orders]
        ordered = statement.order_by(*orderings, by_path, tracks.c.position)
        rows = connection.execute(ordered.where(*clauses, *shortlisted)).all()
        if len(rows) == limit:
            break
    return list(map(_track, rows))


def count_forms(
    connection: Connection, conditions: Sequence[Filter], *, preferred_method: str, limit: int
) -> tuple[int, dict[str, int]]:
    """How many tracks match, and how many have each of the commonest forms, commonest first."""
    statement = (
        select(analyses.c.form + "", func.count())  # the index of forms is the slow way through
        .select_from(_JOINED)
        .where(*_matching(connection, conditions, preferred_method))
        .group_by(literal_column("1"))
    )
    counts = connection.execute(statement).all()
    commonest = nsmallest(limit, ((-count, form) for form, count in counts if form))
    return sum(count for _, count in counts), {form: -count for count, form in commonest}


def _matching(
    connection: Connection, conditions: Sequence[Filter], preferred_method: str
) -> _Clauses:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA mmap_size = 1000000000")  # it may read every track
    clauses = [_condition(connection, condition) for condition in conditions]
    is_named = any(isinstance(c, filters.Equals) and c.field == "method" for c in conditions)
    return clauses if is_named else [*clauses, is_shown(preferred_method)]


def is_shown(preferred_method: str) -> ColumnElement[bool]:
    """True of one analysis of each audio: the correction, the preferred method's, or another."""
    other = analyses.alias()
    outranked = exists().where(
        other.c.audio_id == analyses.c.audio_id,
        (other.c.method == preferred_method) | (other.c.method < analyses.c.method),
    )
    is_best = (analyses.c.method == preferred_method) | ~outranked
    is_uncorrected = analyses.c.audio_id.not_in(select(corrections.c.audio_id))
    return (analyses.c.method == CORRECTED) | (is_best & is_uncorrected)


def _track(row: Sequence[Any]) -> Track:
    track_id, path, start, end, state = row[:5]
    is_whole = not start and end is None
    headline = track_id, os.fsdecode(path), start, state, *row[5:10]
    fields: tuple[Any, ...] = *headline, tags_of(row[15:]), is_whole, *row[10:14], words_of(row[14])
    return Track(*fields)


def _condition(connection: Connection, condition: Filter) -> ColumnElement[bool]:
    match condition:
        case filters.Contains(field, text):
            return _FIELDS[field].contains(text, autoescape=True)
        case filters.Equals(field, value):
            return _FIELDS[field] == value
        case filters.Between(field, low, high):
            return _between(_FIELDS[field], low, high)
        case filters.Satisfies(field, test, lengths):
            column = _FIELDS[field]
            fits = func.length(column).between(lengths[0], lengths[-1]) if lengths else true()
            passing = filter(test, values.distinct(connection, select(column).where(fits)))
            return values.is_among(connection, column, list(passing))
        case filters.Under(path):
            return under(path)
        case filters.AnyOf(alternatives):
            return or_(*(_condition(connection, each) for each in alternatives))
        case filters.Not(negated):
            return ~_condition(connection, negated)


def _between(
    column: ColumnElement[Any], low: float | None, high: float | None
) -> ColumnElement[bool]:
    # False rather than NULL for a missing value, so that the negation matches it.
    return and_(
        column.is_not(None),
        true() if low is None else column >= low,
        true() if high is None else column <= high,
    )


def _ordering(connection: Connection, order: Order, among: _Clauses) -> ColumnElement[Any]:
    column = _FIELDS[order.field]
    if order.rank:
        to_rank = _values_of(connection, column, among)
        column = values.ranked(connection, column, to_rank, order.rank)
    elif order.around is not None:
        column = func.abs(column - order.around)
    elif isinstance(column.type, Text):
        column = func.nullif(column, "", type_=Text)
        if connection.dialect.name == "postgresql":
            column = column.collate("C")  # SQLite's order, whatever the server's locale
    return (column.desc() if order.descending else column.asc()).nulls_last()


def _shortlists(
    connection: Connection, orders: Sequence[Order], filtered: _Clauses, wanted: int
) -> Iterator[_Clauses]:
    """Ever wider, as ranking every form of a large library takes a second. The last admits all."""
    if not (wanted and orders and orders[0].shortlists):
        yield []
        return
    column = _FIELDS[orders[0].field]
    candidates = _values_of(connection, column, filtered)
    # Each try runs the filters again, so with any, wait for a list that is sure to be enough.
    enough = min(wanted, len(candidates)) if filtered else 1
    for shortlist in orders[0].shortlists(candidates):
        if len(shortlist) >= enough:
            yield [values.is_among(connection, column, shortlist)]


def _values_of(connection: Connection, column: ColumnElement[str], clauses: _Clauses) -> list[str]:
    """With no clauses, this spares the join, and so includes values that no track shows."""
    source = _JOINED if clauses else analyses
    return values.distinct(connection, select(column).select_from(source).where(*clauses))
