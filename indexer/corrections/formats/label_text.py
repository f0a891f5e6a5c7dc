"""Reading labels with no header: lab files, Audacity's and Sonic Visualiser's, and typed lists."""

import csv
import logging
import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile, islice
from typing import NamedTuple

from indexer.corrections.formats import limits
from indexer.corrections.formats.layout import guess_layout
from indexer.corrections.formats.marks import DEFAULT_LABELS, EXAMPLE, LabelError, Mark
from indexer.corrections.formats.times import DASH, Time, leading_times
from indexer.text import printable
from indexer.vocabulary import meanings, role_of

# Audacity's line of frequencies, a comment, a code fence or Excel's "sep=" line. A spreadsheet's
# error value, such as #N/A, is not taken for a comment.
_NOT_A_LABEL = re.compile(r'"?(\\|//|```|#(?!N/A|[A-Z/0]+[!?])|sep=.$)')
# A list's bullet or number, or the audio file's name that starts Sonic Annotator's first line.
_PREFIX = re.compile(r'[-*\u2022]\s+|\d+[.)]\s+(?=.*\d:\d\d)|"[^"]+\.\w{3,4}",(?=\d)')
_TIMES_AFTER_LABEL = re.compile(r'[\t,;|]\s*(?="?\d)|(?<![\d:])(?=\d+:\d\d)| (?=[\d.]+ [\d.]+$)')
_BEFORE_LABEL = re.compile(rf"""["'\])*]*(?: *(?P<delimiter>[\t,;|])|\s*(?::|{DASH}+>?(?=.)))?""")
_NEXT_IN_LINE = re.compile(r"[,;/|] +(?=\d+:\d\d[^,;/|]*[^\W\d])")
_AFTER_LABEL = " \t:,;([@-~\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_HEADER = re.compile("start|time|begin|onset", re.IGNORECASE)
_MOST_SPLITS = 6  # how many places are tried as the end of a label that comes before its times
_TITLE_LINES_NAMED = 5
_log = logging.getLogger(__name__)


class _Row(NamedTuple):
    location: str
    line: str
    times: list[Time]
    label: str | None = None  # set only if the label comes before the times


def read_label_text(lines: Sequence[str]) -> list[Mark]:
    limits.check_plain_text(lines)
    rows = list(islice(_rows(lines), limits.MAX_LABELS + 1))
    limits.check_count(len(rows))
    rows = _rows_with_times(_split_single_line(rows))
    count = min((len(row.times) for row in rows), default=0)
    if not count:
        return []
    _check_same_columns(rows, count)
    numbers = [[time.seconds for time in row.times[:count]] for row in rows]
    texts = [row.label or _label(row.times[count - 1].rest) for row in rows]
    layout = guess_layout(numbers, has_text=any(texts))
    texts = ["" if text in DEFAULT_LABELS else text for text in texts]
    return [
        Mark(*layout.span(values), text or layout.value(values), row.location)
        for row, values, text in zip(rows, numbers, texts, strict=True)
    ]


def is_blank_or_comment(line: str) -> bool:
    return not line.strip(',;"|:=-_* \t') or bool(_NOT_A_LABEL.match(line.strip()))


def _rows(lines: Sequence[str]) -> Iterator[_Row]:
    for number, raw in enumerate(lines, 1):
        if not is_blank_or_comment(raw):
            line = re.sub(r"[^\S\t]", " ", raw).strip()
            line = line[prefix.end() :] if (prefix := _PREFIX.match(line)) else line
            yield _Row(f"line {number}", line, leading_times(line))


def _split_single_line(rows: list[_Row]) -> list[_Row]:
    """Split a list that is typed on one line, as in "0:00 Verse, 0:10 Chorus", into rows."""
    if len(rows) != 1 or not rows[0].times:
        return rows
    items = enumerate(_NEXT_IN_LINE.split(rows[0].line), 1)
    split = [_Row(f"item {number}", item, leading_times(item)) for number, item in items]
    return split if len(split) > 1 and any(map(str.isalpha, split[0].line)) else rows


def _rows_with_times(rows: list[_Row]) -> list[_Row]:
    """The rows below any title, with their times read.

    Either every line must start with a time, or every line must start with its label.
    """
    body = list(dropwhile(_is_title, rows)) or rows
    if sum(bool(row.times) for row in body) < len(body) / 2:
        body = [_label_first(row) for row in body]
    for row in body:
        if not row.times and leading_times(row.line):
            raise LabelError(
                f"{row.location}: it starts with a time, and most lines do not; {EXAMPLE}"
            )
        if not row.times:
            word = re.split(r"[\s,;]", row.line)[0][:40]
            raise LabelError(f"{row.location}: {word!r} is not a time; {EXAMPLE}")
    if body and all(re.fullmatch(r"\d+,\d+", row.line) for row in body):
        raise LabelError(
            f"{body[0].location}: its comma could be a decimal comma or a separator; {EXAMPLE}"
        )
    titles = [row for row in rows[: len(rows) - len(body)] if not _HEADER.match(row.line)]
    for row in titles[:_TITLE_LINES_NAMED]:
        _log.warning(
            "%s has no time, so it is left out: %s", row.location, printable(row.line[:60])
        )
    if len(titles) > _TITLE_LINES_NAMED:
        _log.warning("so are the other lines up to %s", titles[-1].location)
    return body


def _is_title(row: _Row) -> bool:
    return not (row.times or _label_first(row).times or re.search(r"\d[^\s\d]*+\s++\d", row.line))


def _label_first(row: _Row) -> _Row:
    """The row read as a label followed by times. It has no times if that reading fails."""
    for split in islice(_TIMES_AFTER_LABEL.finditer(row.line), _MOST_SPLITS):
        if split.start() and (times := leading_times(row.line[split.end() :])):
            label = row.line[: split.start()].rstrip(_AFTER_LABEL)
            return row._replace(times=times, label=label.strip('"| '))
    return row._replace(times=[])


def _check_same_columns(rows: Sequence[_Row], count: int) -> None:
    """Refuse a file in which only some rows have an end, or a further column of numbers.

    Every row starts with at least `count` numbers. One more is allowed if it can be part of the
    label.
    """
    place, shortest = next((n, row) for n, row in enumerate(rows) if len(row.times) == count)
    for number, row in ((n, row) for n, row in enumerate(rows) if len(row.times) > count):
        start, extra = row.times[0], row.times[count]
        may_end = extra.seconds > start.seconds and extra.is_clock >= start.is_clock
        earlier, later = (row, shortest) if number < place else (shortest, row)
        if count == 1 and may_end and (extra.rest or extra.is_clock or shortest.times[0].rest):
            problem = f"only one of this and {earlier.location} has an end"
        elif re.match(r'"?[,;]\s*"?\w', extra.rest):
            problem = f"it has another number of times than {earlier.location}"
        else:
            continue
        raise LabelError(f"{later.location}: {problem}; {EXAMPLE}")


def _label(rest: str) -> str:
    """The label in `rest`, the text that follows a row's times.

    It is the first column. Later columns are ignored, except a role after a letter: "B, chorus".
    """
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
    is_letter = bool(others) and len(meanings([first[:40]])[0].material or "") == 1
    return " ".join([first, *(cell for cell in others[:1] if is_letter and role_of(cell[:40]))])
