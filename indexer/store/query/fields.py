"""The SQL behind each field of a query."""

import os
from typing import Any

from sqlalchemy import ColumnElement, Text, and_, case, func, select

from indexer.keys import camelot, every_spelling
from indexer.store.schema import analyses, files, sections, tracks
from indexer.store.tag_columns import tag_key
from indexer.track import TAG_FIELDS

STATE = case(
    (and_(files.c.state == "present", files.c.outcome.is_not(None)), "unreadable"),
    else_=files.c.state,
)
_COLUMNS: dict[str, ColumnElement[Any]] = {
    **{name: analyses.c[name] for name in ("form", "confidence", "method", "roles", "traits")},
    **{name: analyses.c[name] for name in ("bpm", "meter", "key")},
    "id": tracks.c.id,
    "text": tracks.c.text_key,
    "phrases": analyses.c.phrase_form,
    **dict.fromkeys(("form-name", "form_names"), analyses.c.form_names),
    "length": analyses.c.duration,
    "bars": analyses.c.bar_count,
    "sections": analyses.c.section_count,
    "section-confidence": analyses.c.section_confidence,
    "path": files.c.path,
    "state": STATE,
}
_MEASURES: dict[str, ColumnElement[Any]] = {
    "bars": sections.c.bars,
    "length": sections.c.end_time - sections.c.start_time,
    "start": sections.c.start_time,
}


def field_column(field: str, dialect: str) -> ColumnElement[Any]:
    """A field such as `chorus-start` is a role and a measure."""
    if field in _COLUMNS:
        return _COLUMNS[field]
    if tag := TAG_FIELDS.get(field.replace("-", "_")):
        return tag_key(tag, dialect)
    role, _, measure = field.rpartition("-")
    return _of_role(role, measure)


def sort_columns(field: str, dialect: str) -> list[ColumnElement[Any]]:
    column = field_column(field, dialect)
    if field == "track":  # a record's side comes first, and a number with none before side A
        side = tag_key(TAG_FIELDS["side"], dialect)
        return [case((column.is_not(None), side + " ")).cast(Text), column]
    if field == "key":
        return [case({key: _place_on_wheel(key) for key in every_spelling()}, value=column)]
    if field == "form-name":
        return [func.ltrim(column, ",", type_=Text)]
    return [column]


def under(path: bytes) -> ColumnElement[bool]:
    """A condition for the file at `path`, or all files below it. A range can use the index."""
    stem, separator = path.rstrip(os.sep.encode()), ord(os.sep)
    low, high = stem + bytes([separator]), stem + bytes([separator + 1])
    return (files.c.path == path) | ((files.c.path >= low) & (files.c.path < high))


def _of_role(role: str, measure: str) -> ColumnElement[Any]:
    """The first section's, except that an intro or a coda in several sections is one."""
    its_own = sections.c.analysis_id == analyses.c.id, sections.c.role == role
    if role in ("intro", "coda") and measure != "start":
        return select(func.sum(_MEASURES[measure])).where(*its_own).scalar_subquery()
    first = select(_MEASURES[measure]).where(*its_own).order_by(sections.c.position).limit(1)
    return first.scalar_subquery()


def _place_on_wheel(key: str) -> int:
    code = camelot(key)
    return 2 * int(code[:-1]) + (code[-1] == "B")
