"""Reading labels from JSON: JAMS, or a list of sections as songform and All-In-One write it.

JAMS is parsed here because the jams package would add pandas as a dependency.
"""

import json
from dataclasses import replace
from typing import Any

from indexer.corrections.formats.columns import marks_from_records
from indexer.corrections.formats.marks import LabelError, Mark
from indexer.render.exports.jams import NAMES_SANDBOX
from indexer.structure import ROLES

_Annotation = dict[str, Any]


def read_json(text: str, annotation: int | None) -> list[Mark]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise LabelError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise LabelError("it is not JSON that can be read") from None
    rows = document
    if isinstance(document, dict):
        rows = document.get("sections", document.get("segments"))
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        return _read_jams(document, annotation)
    if annotation is not None:
        raise LabelError("only a JAMS file has annotations to choose from")
    return marks_from_records([(f"section {n}", _cells(row)) for n, row in enumerate(rows, 1)])


def _cells(row: dict[str, Any]) -> dict[str, str]:
    return {key: "" if value is None else str(value).strip() for key, value in row.items()}


def _read_jams(document: Any, number: int | None) -> list[Mark]:
    """The segments of a JAMS file.

    `number` chooses an annotation, counting from 1. It is needed only if several hold segments.
    """
    try:
        annotations = document["annotations"]
        marks = _annotation_marks(_segment_annotation(annotations, number))
        return _with_roles_and_names(
            marks, [a for a in annotations if a["namespace"] == "tag_open"]
        )
    except (KeyError, TypeError, AttributeError, ValueError):
        raise LabelError(
            "it is JSON, but has no JAMS annotations or sections that can be read"
        ) from None


def _segment_annotation(annotations: list[_Annotation], number: int | None) -> _Annotation:
    numbered = dict(enumerate(annotations, 1))
    flat = {n: a for n, a in numbered.items() if a["namespace"].startswith("segment_")}
    layered = {n: a for n, a in numbered.items() if a["namespace"] == "multi_segment"}
    usable = flat | layered
    if not usable:
        raise LabelError("it has no annotation of segments")
    if number in usable:
        return usable[number or 0]
    if number is None and len(flat or layered) == 1:
        return next(iter((flat or layered).values()))
    choices = ", ".join(f"{n} ({a['namespace']})" for n, a in sorted(usable.items()))
    raise LabelError(f"choose its segments with --annotation, from {choices}")


def _annotation_marks(annotation: _Annotation) -> list[Mark]:
    rows = annotation["data"]
    if isinstance(rows, dict):  # the dense layout, with a list for each field
        rows = [dict(zip(rows, values, strict=True)) for values in zip(*rows.values(), strict=True)]
    numbered = list(enumerate(rows, 1))
    if annotation["namespace"] == "multi_segment":
        top = min((row["value"]["level"] for row in rows), default=0)
        coarsest = [(n, row) for n, row in numbered if row["value"]["level"] == top]
        numbered = [(n, row | {"value": row["value"]["label"]}) for n, row in coarsest]
    return [_observation_mark(row, f"observation {n}") for n, row in numbered]


def _observation_mark(row: dict[str, Any], location: str) -> Mark:
    try:
        start, value = float(row["time"]), row["value"]
        text = "" if value is None else str(value).strip()
        return Mark(start, start + float(row["duration"]), text, location)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise LabelError(
            f"{location}: it needs a time and a duration in seconds, and a value"
        ) from None


def _with_roles_and_names(marks: list[Mark], tags: list[_Annotation]) -> list[Mark]:
    """Add the roles and names that songform's JAMS export stores as tags beside the letters."""
    roles: dict[float, str] = {}
    names: dict[float, str] = {}
    for annotation in tags:
        if annotation.get("sandbox") == NAMES_SANDBOX:
            names |= {tag.start: tag.text for tag in _annotation_marks(annotation)}
        else:
            roles |= {
                tag.start: tag.text for tag in _annotation_marks(annotation) if tag.text in ROLES
            }
    return [
        replace(mark, role=roles.get(mark.start, ""), name=names.get(mark.start))
        if len(mark.text) == 1 or mark.text == "silence"
        else mark
        for mark in marks
    ]
