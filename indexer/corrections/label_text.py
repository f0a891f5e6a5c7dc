"""Reading lab files and Audacity's labels: a start, perhaps an end, and a text on each line."""

import csv
import re
from collections.abc import Iterator

from indexer.corrections.marks import LabelError, Mark
from indexer.errors import UsageError
from indexer.text import parse_time

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.IGNORECASE)
_HEADER = re.compile(r"\W*(start|begin|onset|time|from)\D*", re.IGNORECASE)
# The frequency range of the Audacity label above, or a comment, which a spreadsheet's #N/A is not.
_NOT_A_LABEL = re.compile(r'"?(\\|#(?!N/A|[A-Z/0]+[!?]))')
_EXAMPLE = "write start, end and label, as in: 10.5 25.2 verse"


def read_label_text(text: str) -> list[Mark]:
    lines = list(_lines(text))
    if lines and _HEADER.fullmatch(lines[0][1]):
        place, header = lines.pop(0)
        if re.search("dur|length", header, re.IGNORECASE):
            raise LabelError(f"{place}: the columns give durations; {_EXAMPLE}")
    marks, have_ends = [], []
    for place, line in lines:
        first, *rest = _fields(line)
        if (start := _seconds(first)) is None:
            raise LabelError(f"{place}: {first[:40]!r} is not a time; {_EXAMPLE}")
        end = _seconds(rest[0]) if rest else None
        have_ends.append(end is not None)
        if have_ends[-1] != have_ends[0]:
            raise LabelError(f"{place}: only one of this and {lines[0][0]} has an end; {_EXAMPLE}")
        label = " ".join(rest if end is None else rest[1:]).strip()
        marks.append(Mark(start, start if end is None else end, label, place))
    return marks


def _lines(text: str) -> Iterator[tuple[str, str]]:
    for number, raw in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = re.sub("[\ufeff\u200b\x1a\0]", "", raw).strip()
        if line.strip(',;"\t ') and not _NOT_A_LABEL.match(line):
            yield f"line {number}", line


def _fields(line: str) -> list[str]:
    """What follows the first time is the separator, so that a comma can also be a decimal one."""
    if re.match(r'"?[\d.,:]+"? *;', line):
        delimiter = ";"
    elif re.match(r'"?[\d.,:]*\d"?(\s|$)', line) and not re.match(r"[\d:]*\.\d+,", line):
        delimiter, line = " ", " ".join(line.split())
    else:
        delimiter = "," if re.match(r'"?[\d.:]+"?,', line) else " "
        line = " ".join(line.split())
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a field longer than any label
        return [line]
    return [field.strip() for field in fields]


def _seconds(text: str) -> float | None:
    text = text.replace(",", ".")
    try:
        return float(text) if _NUMBER.fullmatch(text) else parse_time(text)
    except UsageError:
        return None
