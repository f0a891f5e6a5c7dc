"""Selecting tracks by filters."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Sequence
from heapq import nsmallest
from itertools import chain, zip_longest
from typing import Any

from sqlalchemy import (
    CTE,
    ColumnElement,
    Connection,
    FromClause,
    LargeBinary,
    Select,
    Text,
    cast,
    exists,
    func,
    literal_column,
    null,
    select,
)

from indexer.store.query import filters, values
from indexer.store.query.conditions import JOINED, Conditions, all_of
from indexer.store.query.fields import STATE, field_column, sort_columns
from indexer.store.query.filters import AnyReading, Filter, Order
from indexer.store.schema import analyses, corrections, files, tracks
from indexer.store.structures import words_of
from indexer.store.tag_columns import tag_columns_for, tags_of
from indexer.track import CORRECTED, TAG_NAMES, Track

__all__ = ["STATE", "count_forms", "count_tracks", "find_tracks", "is_shown", "select_matches"]

_TRACK_COLUMNS = (
    tracks.c.start_time,
    tracks.c.end_time,
    STATE,
    *analyses.c["duration", "method", "form", "phrase_form", "confidence"],
    *analyses.c["bpm", "meter", "key", "bar_count", "form_names"],
)
_Clauses = list[ColumnElement[bool]]
_READINGS_FOR_EACH_WANTED = 10  # some are of audio that no track has, or of analyses not shown


def find_tracks(
    connection: Connection,
    conditions: Sequence[Filter],
    orders: Sequence[Order],
    *,
    preferred_method: str,
    likeliest: AnyReading | None = None,
    limit: int | None = None,
    offset: int = 0,
    tags: Collection[str] = TAG_NAMES,
) -> list[Track]:
    """Each track is judged by the analysis that a condition names, or else by the one shown.

    `likeliest` gives each track its probability, which orders what the `orders` leave tied.
    Only the `tags` named are read, which makes a long listing quicker.
    """
    compiler = Conditions(connection)
    clauses = _matching(compiler, conditions, preferred_method)
    filtered = clauses if conditions else []
    # Left to follow the index of paths, SQLite joins every track before it filters any.
    last: list[Any] = [cast(files.c.path, LargeBinary) if conditions else files.c.path]
    source: FromClause = JOINED
    probability: ColumnElement[Any] = null()
    wanted = offset + limit if limit else 0
    shortlists = _shortlists(connection, orders, filtered, wanted)
    if likeliest:
        readings = compiler.readings(likeliest)
        is_required = likeliest in conditions  # and then the join does that condition's work
        clauses = [c for c, each in zip_longest(clauses, conditions) if each is not likeliest]
        source = JOINED.join(readings, readings.c.analysis_id == analyses.c.id, not is_required)
        probability = func.coalesce(readings.c.probability, 0.0)
        last.insert(0, probability.desc())
        if wanted and not orders and list(conditions) == [likeliest]:
            shortlists = chain([[_is_among_likeliest(readings, wanted)]], shortlists)
    statement = (
        select(tracks.c.id, files.c.path, *_TRACK_COLUMNS, probability, *tag_columns_for(tags))
        .select_from(source)
        .limit(limit)
        .offset(offset or None)
    )
    rows: Sequence[Sequence[Any]] = []
    for shortlisted in shortlists:
        among = [*filtered, *shortlisted]
        orderings = [each for order in orders for each in _orderings(connection, order, among)]
        ordered = statement.order_by(*orderings, *last, tracks.c.position)
        rows = connection.execute(ordered.where(*all_of(clauses), *shortlisted)).all()
        if len(rows) == limit:
            break
    return list(map(_track, rows))


def select_matches(
    connection: Connection, conditions: Sequence[Filter], preferred_method: str, *columns: Any
) -> Select[*tuple[Any, ...]]:
    """These columns of each track that matches, and of its file and its analysis."""
    clauses = _matching(Conditions(connection), conditions, preferred_method)
    return select(*columns).select_from(JOINED).where(*all_of(clauses))


def count_tracks(
    connection: Connection, conditions: Sequence[Filter], *, preferred_method: str
) -> int:
    statement = select_matches(connection, conditions, preferred_method, func.count())
    return int(connection.execute(statement).scalar_one())


def count_forms(
    connection: Connection, conditions: Sequence[Filter], *, preferred_method: str, limit: int
) -> tuple[int, dict[str, int]]:
    """How many tracks match, and how many have each of the commonest forms, commonest first."""
    form = analyses.c.form + ""  # this keeps the planner off the index of forms, which is slower
    statement = select_matches(connection, conditions, preferred_method, form, func.count())
    counts = connection.execute(statement.group_by(literal_column("1"))).all()
    commonest = nsmallest(limit, ((-count, form) for form, count in counts if form))
    return sum(count for _, count in counts), {form: -count for count, form in commonest}


def _matching(
    compiler: Conditions, conditions: Sequence[Filter], preferred_method: str
) -> _Clauses:
    clauses = compiler.clauses(conditions)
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
    (
        track_id, path, start, end, state, duration, method, form, phrase_form, confidence,
        bpm, meter, key, bars, form_names, probability, *tags,
    ) = row  # fmt: skip
    return Track(
        track_id, os.fsdecode(path), start, state, duration, method, form, phrase_form, confidence,
        tags_of(tags), not start and end is None, bpm, meter, key, bars, words_of(form_names),
        probability,
    )  # fmt: skip


def _orderings(connection: Connection, order: Order, among: _Clauses) -> Iterator[Any]:
    for column in sort_columns(order.field, connection.dialect.name):
        key = _sort_key(connection, order, column, among)
        yield (key.desc() if order.descending else key.asc()).nulls_last()


def _sort_key(
    connection: Connection, order: Order, column: ColumnElement[Any], among: _Clauses
) -> ColumnElement[Any]:
    if order.rank:
        return values.ranked(connection, column, _values_of(connection, column, among), order.rank)
    if order.around is not None:
        return func.abs(column - order.around)
    if not isinstance(column.type, Text):
        return column
    text = func.nullif(column, "", type_=Text)
    # SQLite's order, whatever the server's locale.
    return text.collate("C") if connection.dialect.name == "postgresql" else text


def _shortlists(
    connection: Connection, orders: Sequence[Order], filtered: _Clauses, wanted: int
) -> Iterator[_Clauses]:
    """Yield clauses that admit more and more tracks, until the last admits all.

    Ranking every form of a large library takes a second, so the likeliest are tried first.
    """
    if not (wanted and orders and orders[0].shortlists):
        yield []
        return
    column = field_column(orders[0].field, connection.dialect.name)
    candidates = _values_of(connection, column, filtered)
    # Each try runs the filters again, so with any, wait for a list that is sure to be enough.
    enough = min(wanted, len(candidates)) if filtered else 1
    for shortlist in orders[0].shortlists(candidates):
        if len(shortlist) >= enough:
            yield [values.is_among(connection, column, shortlist)]


def _is_among_likeliest(readings: CTE, wanted: int) -> ColumnElement[bool]:
    """Keep to the likeliest readings, so that not every reading is joined to its track."""
    probability = readings.alias().c.probability
    top = select(probability).order_by(probability.desc()).limit(_READINGS_FOR_EACH_WANTED * wanted)
    return readings.c.probability >= select(func.min(top.subquery().c[0])).scalar_subquery()


def _values_of(connection: Connection, column: ColumnElement[str], clauses: _Clauses) -> list[str]:
    """The column's distinct values. With no clauses, some may belong to no listed track."""
    source = JOINED if clauses else analyses
    return values.distinct(connection, select(column).select_from(source).where(*all_of(clauses)))
