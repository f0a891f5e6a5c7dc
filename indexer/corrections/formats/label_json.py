"""Reading JSON: JAMS, or a list of sections as songform and All-In-One write it."""

import json
from typing import Any

from indexer.corrections.formats.columns import marks_of
from indexer.corrections.formats.jams import read_jams
from indexer.corrections.formats.marks import LabelError, Mark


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
        return read_jams(document, annotation)
    if annotation is not None:
        raise LabelError("only a JAMS file has annotations to choose from")
    return marks_of([(f"section {n}", _cells(row)) for n, row in enumerate(rows, 1)])


def _cells(row: dict[str, Any]) -> dict[str, str]:
    return {key: "" if value is None else str(value).strip() for key, value in row.items()}
