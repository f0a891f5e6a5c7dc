"""Filters as SQL. What SQL cannot test alike on both engines, Python judges first."""

import os
from collections.abc import Iterator
from functools import cache
from typing import Any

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
    union_all,
)

from indexer.store import filters, values
from indexer.store.catalog import under
from indexer.store.fields import field_column
from indexer.store.filters import Filter
from indexer.store.schema import alternatives, analyses, files, tracks
from indexer.store.tag_columns import TAGS_SEARCHED, tag_columns_for, tags_of


class Conditions:
    """For one statement. No clause is ever NULL, so that its negation matches all the rest."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._readings: dict[filters.AnyReading, CTE] = {}
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("PRAGMA mmap_size = 1000000000")  # it may read every track

    def clause(self, condition: Filter) -> ColumnElement[bool]:
        match condition:
            case filters.AnyOf(each):
                return or_(*map(self.clause, each))
            case filters.AllOf(each):
                return and_(*map(self.clause, each))
            case filters.Not(negated):
                return ~self.clause(negated)
            case filters.Under(path):
                return under(path)
            case filters.AnyReading():
                return analyses.c.id.in_(select(self.readings(condition).c.analysis_id))
            case filters.AsWritten():
                return values.is_among_ids(self._connection, tracks.c.id, self._passing(condition))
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

    def _passing(self, condition: filters.AsWritten) -> list[int]:
        test = cache(condition.test)
        return [id_ for id_, texts in self._written(condition.field) if any(map(test, texts))]

    def _written(self, field: str) -> Iterator[tuple[int, list[str]]]:
        """Each track's texts in this field. Of a tag with several values, each counts too."""
        names = TAGS_SEARCHED.get(field, () if field == "path" else (field.replace("-", "_"),))
        uses_path = field in ("path", "title", "text")
        rows = select(tracks.c.id, files.c.path if uses_path else null(), *tag_columns_for(names))
        for id_, path, *columns in self._connection.execute(rows.join_from(tracks, files)).all():
            tags = tags_of(columns)
            texts = [_text(value) for name in names if (value := getattr(tags, name)) is not None]
            if field == "path":
                yield id_, [os.fsdecode(path)]
            elif uses_path and not tags.title:
                yield id_, [*texts, os.fsdecode(os.path.splitext(os.path.basename(path))[0])]
            else:
                yield id_, texts + [part for text in texts for part in text.split("; ")]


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
