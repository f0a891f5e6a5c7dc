"""Filters as SQL. What SQL cannot test alike on both engines, Python judges first."""

import os
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, cast

from sqlalchemy import (
    CTE,
    Column,
    ColumnElement,
    Connection,
    and_,
    func,
    null,
    or_,
    select,
    true,
    tuple_,
    union_all,
)

from indexer.store.query import filters, values
from indexer.store.query.fields import field_column, under
from indexer.store.query.filters import Filter
from indexer.store.schema import alternatives, analyses, files, tracks
from indexer.store.tag_columns import TAGS_SEARCHED, tag_columns_for, tags_of

JOINED = files.join(tracks).join(analyses, analyses.c.audio_id == tracks.c.audio_id)
_LONGEST_RUN = 50


class Conditions:
    """Makes the clauses of one statement.

    No clause is ever NULL, so the negation of a clause matches every track that it does not.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._readings: dict[filters.AnyReading, CTE] = {}
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("PRAGMA mmap_size = 1000000000")  # it may read every track
        else:
            connection.exec_driver_sql("SET LOCAL jit = off")  # it takes longer than the query
            connection.exec_driver_sql("SET LOCAL work_mem = '32MB'")  # for `values.is_among`

    def clauses(self, conditions: Sequence[Filter]) -> list[ColumnElement[bool]]:
        """A clause for each condition. Python tests only the tracks that pass those in SQL."""
        in_sql = {c: self.clause(c) for c in conditions if not isinstance(c, filters.AsWritten)}
        return [
            self._as_written(c, *in_sql.values()) if isinstance(c, filters.AsWritten) else in_sql[c]
            for c in conditions
        ]

    def clause(self, condition: Filter) -> ColumnElement[bool]:
        match condition:
            case filters.AnyOf(each):
                return or_(*_grouped(or_, list(map(self.clause, each))))
            case filters.AllOf(each):
                return and_(*_grouped(and_, list(map(self.clause, each))))
            case filters.Not(negated):
                return ~self.clause(negated)
            case filters.HasId(ids):
                return values.is_among_ids(self._connection, tracks.c.id, ids)
            case filters.Under(path):
                return under(path)
            case filters.AnyReading():
                return analyses.c.id.in_(select(self.readings(condition).c.analysis_id))
            case filters.AsWritten():
                return self._as_written(condition)
        return self._compared(
            field_column(condition.field, self._connection.dialect.name), condition
        )

    def readings(self, condition: filters.AnyReading) -> CTE:
        """Each `analysis_id` with a reading that passes, and the `probability` of all that do."""
        if condition not in self._readings:
            main = select(
                analyses.c.id.label("analysis_id"),
                func.coalesce(analyses.c.form_probability, 1.0).label("probability"),
            ).where(self._satisfies(analyses.c.form, condition))
            others = select(alternatives.c.analysis_id, alternatives.c.probability).where(
                self._satisfies(alternatives.c.form, condition)
            )
            both = union_all(main, others).subquery()
            summed = select(both.c.analysis_id, func.sum(both.c.probability).label("probability"))
            self._readings[condition] = summed.group_by(both.c.analysis_id).cte()
        return self._readings[condition]

    def _compared(self, column: ColumnElement[Any], condition: Filter) -> ColumnElement[bool]:
        match condition:
            case filters.Contains(_, text):
                return column.contains(text, autoescape=True)
            case filters.Equals(_, value):
                return column == value
            case filters.Among(_, wanted):
                return func.coalesce(column, "").in_(wanted)
            case filters.Between(_, low, high):
                return _between(column, low, high)
            case filters.Satisfies():
                return self._satisfies(column, condition)
        raise TypeError(condition)

    def _satisfies(
        self,
        column: ColumnElement[str],
        condition: filters.Satisfies | filters.AnyReading,
    ) -> ColumnElement[bool]:
        lengths = condition.lengths
        fits = func.length(column).between(lengths[0], lengths[-1]) if lengths else true()
        candidates = values.distinct(self._connection, select(column).where(fits))
        return values.is_among(self._connection, column, list(filter(condition.test, candidates)))

    def _as_written(
        self, condition: filters.AsWritten, *among: ColumnElement[bool]
    ) -> ColumnElement[bool]:
        test, written = cache(condition.test), self._written(condition.field, *among)
        passing = [id_ for id_, texts in written if any(map(test, texts))]
        return values.is_among_ids(self._connection, tracks.c.id, passing)

    def _written(self, field: str, *among: ColumnElement[bool]) -> Iterator[tuple[int, list[str]]]:
        """Each track's texts in this field. Of a tag with several values, each counts too."""
        names = TAGS_SEARCHED.get(field, () if field == "path" else (field.replace("-", "_"),))
        uses_path = field in ("path", "title", "text")
        rows = select(tracks.c.id, files.c.path if uses_path else null(), *tag_columns_for(names))
        rows = rows.select_from(JOINED if among else tracks.join(files)).where(*all_of(list(among)))
        for id_, path, *columns in self._connection.execute(rows).all():
            tags = tags_of(columns)
            texts = [_text(value) for name in names if (value := getattr(tags, name)) is not None]
            if field == "path":
                yield id_, [os.fsdecode(path)]
            elif uses_path and not tags.title:
                yield id_, [*texts, os.fsdecode(os.path.splitext(os.path.basename(path))[0])]
            else:
                yield id_, texts + [part for text in texts for part in text.split("; ")]


def all_of(clauses: list[ColumnElement[bool]]) -> list[ColumnElement[bool]]:
    """Clauses for a WHERE that requires all of these, however many they are."""
    return _grouped(and_, clauses)


def _grouped(
    join: Callable[..., ColumnElement[bool]], clauses: list[ColumnElement[bool]]
) -> list[ColumnElement[bool]]:
    """Put a long run of clauses in parentheses, some at a time.

    SQLite nests a run one level deeper for each AND or OR, and refuses a depth over 1,000.
    SQLAlchemy drops parentheses that it thinks needless, but keeps those of a tuple.
    """
    if len(clauses) <= _LONGEST_RUN:
        return clauses
    runs = (clauses[first : first + _LONGEST_RUN] for first in range(0, len(clauses), _LONGEST_RUN))
    return [cast("ColumnElement[bool]", tuple_(join(*run))) for run in runs]


def _text(value: str | float) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _between(
    column: ColumnElement[Any], low: float | None, high: float | None
) -> ColumnElement[bool]:
    if low is not None and high is not None:
        inside: ColumnElement[bool] = column.between(low, high)
    else:
        inside = column <= high if low is None else column >= low
    # A subquery is spared a second run, and a column keeps the use of its index.
    return and_(column.is_not(None), inside) if isinstance(column, Column) else inside.is_(true())
