"""Reading the segments of a JAMS file. The jams package would bring pandas along for this."""

from dataclasses import replace
from typing import Any

from indexer.corrections.formats.marks import LabelError, Mark
from indexer.render.exports.jams import NAMES_SANDBOX
from indexer.structure import ROLES

_Annotation = dict[str, Any]


def read_jams(document: Any, number: int | None) -> list[Mark]:
    """`number` counts the file's annotations from 1, and is needed if several are of segments."""
    try:
        annotations = document["annotations"]
        marks = _marks(_chosen(annotations, number))
        return _with_tags(marks, [a for a in annotations if a["namespace"] == "tag_open"])
    except (KeyError, TypeError, AttributeError, ValueError):
        raise LabelError(
            "it is JSON, but has no JAMS annotations or sections that can be read"
        ) from None


def _chosen(annotations: list[_Annotation], number: int | None) -> _Annotation:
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


def _marks(annotation: _Annotation) -> list[Mark]:
    rows = annotation["data"]
    if isinstance(rows, dict):  # the dense layout, with a list for each field
        rows = [dict(zip(rows, values, strict=True)) for values in zip(*rows.values(), strict=True)]
    numbered = list(enumerate(rows, 1))
    if annotation["namespace"] == "multi_segment":
        top = min((row["value"]["level"] for row in rows), default=0)
        coarsest = [(n, row) for n, row in numbered if row["value"]["level"] == top]
        numbered = [(n, row | {"value": row["value"]["label"]}) for n, row in coarsest]
    return [_mark(row, f"observation {n}") for n, row in numbered]


def _mark(row: dict[str, Any], place: str) -> Mark:
    try:
        start, value = float(row["time"]), row["value"]
        text = "" if value is None else str(value).strip()
        return Mark(start, start + float(row["duration"]), text, place)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise LabelError(
            f"{place}: it needs a time and a duration in seconds, and a value"
        ) from None


def _with_tags(marks: list[Mark], tags: list[_Annotation]) -> list[Mark]:
    """An export gives letters as segments, and the roles and names as tags at the same times."""
    roles: dict[float, str] = {}
    names: dict[float, str] = {}
    for annotation in tags:
        if annotation.get("sandbox") == NAMES_SANDBOX:
            names |= {tag.start: tag.text for tag in _marks(annotation)}
        else:
            roles |= {tag.start: tag.text for tag in _marks(annotation) if tag.text in ROLES}
    return [
        replace(mark, role=roles.get(mark.start, ""), name=names.get(mark.start))
        if len(mark.text) == 1 or mark.text == "silence"
        else mark
        for mark in marks
    ]
