"""Reading labels with no header: lab files, Audacity's and Sonic Visualiser's, and typed lists."""

import csv
import logging
import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import NamedTuple

from indexer.corrections.formats.layout import layout_of
from indexer.corrections.formats.marks import EXAMPLE, LabelError, Mark
from indexer.corrections.formats.times import DASH, Time, leading_times
from indexer.text import printable
from indexer.vocabulary import meanings, role_of

# The frequency range of the Audacity label above, or a comment, which a spreadsheet's #N/A is not.
_NOT_A_LABEL = re.compile(r'"?(\\|//|```|#(?!N/A|[A-Z/0]+[!?])|sep=.$)')
# A list's bullet or number, or the audio file with which Sonic Annotator begins.
_PREFIX = re.compile(r'[-*\u2022]\s+|\d+[.)]\s+(?=.*\d:\d\d)|"[^"]+\.\w{3,4}",(?=\d)')
_TIMES_AFTER_LABEL = re.compile(r'[\t,;|]\s*(?="?\d)|(?<![\d:])(?=\d+:\d\d)| (?=[\d.]+ [\d.]+$)')
_BEFORE_LABEL = re.compile(rf"""["'\])*]*(?: *(?P<delimiter>[\t,;|])|\s*(?::|{DASH}+>?(?=.)))?""")
_NEXT_IN_LINE = re.compile(r"[,;/|] +(?=\d+:\d\d[^,;/|]*[^\W\d])")
_log = logging.getLogger(__name__)


class _Row(NamedTuple):
    place: str
    line: str
    times: list[Time]
    label: str | None = None  # where it stands before the times


def read_label_text(lines: Sequence[str]) -> list[Mark]:
    rows = _timed(_split_if_alone(list(_rows(lines))))
    count = min((len(row.times) for row in rows), default=0)
    if not count:
        return []
    _check_alike(rows, count)
    numbers = [[time.seconds for time in row.times[:count]] for row in rows]
    texts = [row.label or _label(row.times[count - 1].rest) for row in rows]
    layout = layout_of(numbers, has_text=any(texts))
    return [
        Mark(*layout.span(values), text or layout.value(values), row.place)
        for row, values, text in zip(rows, numbers, _unless_default(texts), strict=True)
    ]


def is_remark(line: str) -> bool:
    return not line.strip(',;"|:=-_* \t') or bool(_NOT_A_LABEL.match(line.strip()))


def _rows(lines: Sequence[str]) -> Iterator[_Row]:
    for number, raw in enumerate(lines, 1):
        if not is_remark(raw):
            line = re.sub(r"[^\S\t]", " ", raw).strip()
            line = line[prefix.end() :] if (prefix := _PREFIX.match(line)) else line
            yield _Row(f"line {number}", line, leading_times(line))


def _split_if_alone(rows: list[_Row]) -> list[_Row]:
    """A list on one line, as in "0:00 Verse, 0:10 Chorus"."""
    if len(rows) != 1 or not rows[0].times:
        return rows
    items = enumerate(_NEXT_IN_LINE.split(rows[0].line), 1)
    split = [_Row(f"item {number}", item, leading_times(item)) for number, item in items]
    return split if len(split) > 1 and any(map(str.isalpha, split[0].line)) else rows


def _timed(rows: list[_Row]) -> list[_Row]:
    """Without a title. Either every line starts with a time, or every one with its label."""
    body = list(dropwhile(_is_title, rows)) or rows
    if sum(bool(row.times) for row in body) < len(body) / 2:
        body = [_label_first(row) for row in body]
    for row in body:
        if not row.times and leading_times(row.line):
            raise LabelError(
                f"{row.place}: it starts with a time, and most lines do not; {EXAMPLE}"
            )
        if not row.times:
            word = re.split(r"[\s,;]", row.line)[0][:40]
            raise LabelError(f"{row.place}: {word!r} is not a time; {EXAMPLE}")
    if body and all(re.fullmatch(r"\d+,\d+", row.line) for row in body):
        raise LabelError(f"{body[0].place}: its comma may or may not be a decimal one; {EXAMPLE}")
    for row in rows[: len(rows) - len(body)]:
        if not re.match("start|time|begin|onset", row.line, re.IGNORECASE):
            _log.warning(
                "%s has no time, so it is left out: %s", row.place, printable(row.line[:60])
            )
    return body


def _is_title(row: _Row) -> bool:
    return not (row.times or _label_first(row).times or re.search(r"\d\S*\s+\d", row.line))


def _label_first(row: _Row) -> _Row:
    for split in _TIMES_AFTER_LABEL.finditer(row.line):
        if split.start() and (times := leading_times(row.line[split.end() :])):
            label = re.sub(rf"(?:[\s:,;(\[@]|{DASH})+$", "", row.line[: split.start()][:1000])
            return row._replace(times=times, label=label.strip('"| '))
    return row._replace(times=[])


def _check_alike(rows: Sequence[_Row], count: int) -> None:
    """A further number in only some lines must be the label, or its first word."""
    shortest = next(row for row in rows if len(row.times) == count)
    for row in (row for row in rows if len(row.times) > count):
        start, extra = row.times[0], row.times[count]
        may_end = extra.seconds > start.seconds and extra.is_clock >= start.is_clock
        earlier, later = sorted((row, shortest), key=rows.index)
        if count == 1 and may_end and (extra.rest or extra.is_clock or shortest.times[0].rest):
            fault = f"only one of this and {earlier.place} has an end"
        elif re.match(r'"?[,;]\s*"?\w', extra.rest):
            fault = f"it has another number of times than {earlier.place}"
        else:
            continue
        raise LabelError(f"{later.place}: {fault}; {EXAMPLE}")


def _label(rest: str) -> str:
    """The first column of text. Any others are remarks, but for the role after a letter."""
    before = _BEFORE_LABEL.match(rest)
    assert before
    text, delimiter = rest[before.end() :].strip(), before["delimiter"] or "\t"
    if delimiter == "\t":
        text = re.sub(rf"^{DASH}\s+(?=\w)", "", text)
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a field longer than any label
        return text
    first, *others = [" ".join(cell.split()) for cell in cells if cell.strip()] or [""]
    is_letter = len(meanings([first])[0].material or "") == 1
    return " ".join([first, *(cell for cell in others[:1] if is_letter and role_of(cell))])


def _unless_default(texts: list[str]) -> list[str]:
    return ["" if text in ("New Point", "New Region") else text for text in texts]
