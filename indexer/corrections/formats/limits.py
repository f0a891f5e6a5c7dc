"""How large a label file may be. Each check is cheap, and comes before the work that it bounds.

The largest real file is the JAMS export of a four-hour mix, which is 12 MB at 400 bpm.
"""

from collections.abc import Sequence

from indexer.corrections.formats.marks import LabelError, Mark

MAX_JSON_BYTES = 20_000_000
MAX_JSON_VALUES = 1_000_000
MAX_ANNOTATIONS = 1000
MAX_BEATS = 100_000
MAX_TEXT_BYTES = 3_000_000  # each row of a CSV export repeats the path, the form and the tags
MAX_LINES = 25_000
MAX_LINE_LENGTH = 10_000
MAX_COLUMNS = 100
MAX_PLAIN_CHARACTERS = 500_000  # of a text file that is not a table with a header
MAX_LABELS = 5000
MAX_LABEL_LENGTH = 520  # a section's longest name, after its letter and role


def check_size(size: int, *, is_json: bool) -> None:
    limit = MAX_JSON_BYTES if is_json else MAX_TEXT_BYTES
    if size > limit:
        kind = "JSON" if is_json else "text"
        raise LabelError(
            f"it is too large to be a label file; the limit for {kind} is {limit // 10**6} MB"
        )


def check_json(text: str) -> None:
    _check(sum(map(text.count, ",[{")), MAX_JSON_VALUES, "JSON values")


def check_xml(text: str) -> None:
    if "<!ENTITY" in text or "<!ATTLIST" in text:  # a few of these can expand to gigabytes
        raise LabelError("it is XML that defines entities or attributes, which no label file does")
    _check(text.count("<"), MAX_LINES, "XML tags")


def checked_lines(text: str) -> list[str]:
    _check(text.count("\n"), MAX_LINES, "lines")
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        _check(len(line), MAX_LINE_LENGTH, f"characters in line {number}")
    return lines


def check_plain_text(lines: Sequence[str]) -> None:
    _check(sum(map(len, lines)), MAX_PLAIN_CHARACTERS, "characters")


def check_count(labels: int) -> None:
    _check(labels, MAX_LABELS, "labels")


def check_columns(columns: int) -> None:
    _check(columns, MAX_COLUMNS, "columns or fields")


def check_annotations(annotations: int) -> None:
    _check(annotations, MAX_ANNOTATIONS, "annotations")


def check_beats(beats: int, field: str) -> None:
    _check(beats, MAX_BEATS, f"entries in {field}")


def check_marks(marks: Sequence[Mark]) -> None:
    check_count(len(marks))
    for mark in marks:
        length = max(len(mark.text), len(mark.role), len(mark.name or ""))
        _check(length, MAX_LABEL_LENGTH, f"characters in the label of {mark.location}")


def _check(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise LabelError(f"it is too large to be a label file: it has over {limit:,} {things}")
