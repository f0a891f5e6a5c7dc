"""Reading a table whose header names its columns, as spreadsheets and other tools save it."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import islice

from indexer.corrections.formats import limits
from indexer.corrections.formats.label_file import LabelFile, Origin, Values
from indexer.corrections.formats.label_text import is_blank_or_comment
from indexer.corrections.formats.marks import DEFAULT_LABELS, TO_THE_END, LabelError, Mark
from indexer.corrections.formats.times import leading_times

Record = tuple[str, Mapping[str, str]]  # a row's location in the file, and its cells by heading

# The headings of each kind of time. The first kind that fits wins, so "end time" is an end.
_TIME_WORDS = {
    "end": ("end", "stop", "offset", "finish", "to", "until", "out", "tmax", "ende", "fin"),
    "duration": ("duration", "dur", "length", "dauer"),
    "start": ("start", "begin", "onset", "from", "in", "tmin", "time", "timestamp", "position"),
}
_SECONDS_PER_UNIT = {"ms": 0.001, "msec": 0.001, "milliseconds": 0.001, "minutes": 60.0}
_OTHER_UNITS = {"frame", "frames", "sample", "samples", "bar", "bars", "beat", "beats", "measure"}
# The headings of a column of labels, in order of preference.
_LABEL_WORDS = (
    "letter", "label", "section", "part", "segment", "name", "text", "annotation", "marker",
    "function", "role", "title", "description", "value",
)  # fmt: skip
_TITLE_LINES = 20


def read_columns(lines: Sequence[str]) -> LabelFile | None:
    """The labels of a table, or None if no line near the top is a header."""
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        for delimiter in "\t;,|":
            headings = [cell.strip('"# ') for cell in line.split(delimiter, limits.MAX_COLUMNS)]
            body = lines[number:]
            if _is_header(headings) and any(delimiter in each for each in body):
                limits.check_columns(len(headings))
                rows = _records(headings, body, delimiter, number)
                return _table(list(islice(rows, limits.MAX_LABELS + 1)))
        if not is_blank_or_comment(line) and len(leading_times(line)) > 1:
            break
    return None


def _table(records: Sequence[Record]) -> LabelFile:
    """The labels, and what the other columns of songform's CSV export say about the track."""
    marks = marks_from_records(records)
    first = records[0][1] if records else {}
    title = first.get("title", "").removeprefix("'")
    origin = Origin(first["path"], title=title) if first.get("path") else None
    unread = {
        name: list(dict.fromkeys(cells.get(name, "") for _, cells in records))
        for name in ("bpm", "meter", "key", "form_names")
        if name in first
    }
    return LabelFile(marks, origin, Values(unread=unread) if unread else None)


def marks_from_records(records: Sequence[Record]) -> list[Mark]:
    limits.check_count(len(records))
    headings = list(dict.fromkeys(heading for _, cells in records for heading in cells))
    limits.check_columns(len(headings))
    times = _time_columns(headings)
    if records and "start" not in times:
        raise LabelError("it has no column of start times in seconds")
    if len({cells.get("path") for _, cells in records}) > 1:
        raise LabelError("it has the sections of several tracks; keep the rows of one")
    texts = _text_columns(records, [each for each in headings if not _time_kind(each)])
    # If only the last row lacks an end, it runs to the end of the track.
    if "end" in times and records[0][1].get(times["end"]) and not records[-1][1].get(times["end"]):
        records = [*records[:-1], (records[-1][0], {**records[-1][1], times["end"]: "end"})]
    return [_mark(location, cells, times, texts) for location, cells in records]


def _is_header(headings: Sequence[str]) -> bool:
    has_times = any(leading_times(heading) for heading in headings)
    return len(headings) > 1 and not has_times and "start" in map(_time_kind, headings)


@lru_cache(maxsize=limits.MAX_COLUMNS)  # each row asks again
def _words(heading: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?=time)", " ", heading[:100])
    return re.findall("[a-z]+", spaced.lower())


def _time_kind(heading: str) -> str | None:
    """ "start", "end" or "duration" if the heading names such a column, or else None."""
    words = _words(heading)
    if len(words) > 4 or {"format", "signature"} & set(words):
        return None
    # "Start (in s)" is a start, though "in" alone would be one too.
    first = [word for word in words[:1] if word != "time"]
    for some in (first, words):
        for kind, names in _TIME_WORDS.items():
            if set(some) & set(names):
                return kind
    return None


def _time_columns(headings: Sequence[str]) -> dict[str, str]:
    """The heading of the first column of each kind of time, if its unit can be read."""
    usable = [each for each in headings if not _OTHER_UNITS & set(_words(each))]
    return {kind: heading for heading in reversed(usable) if (kind := _time_kind(heading))}


def _records(
    headings: Sequence[str], body: Sequence[str], delimiter: str, header_line: int
) -> Iterator[Record]:
    reader = csv.reader([f"{line}\n" for line in body], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            limits.check_columns(len(row))
            location, cells = (
                f"line {header_line + reader.line_num}",
                [" ".join(c.split()) for c in row],
            )
            if is_blank_or_comment(delimiter.join(cells)) or cells == list(headings):
                continue
            if any(cells[len(headings) :]):
                raise LabelError(
                    f"{location}: it has more cells than the header; "
                    f"put quotes around a cell that holds {delimiter!r}"
                )
            yield location, dict(zip(headings, cells, strict=False))
    except csv.Error as error:
        raise LabelError(f"line {header_line + reader.line_num}: {error}") from None


def _text_columns(records: Sequence[Record], headings: Sequence[str]) -> list[str]:
    """The headings of the columns that may hold the label, the likeliest first.

    A column of row numbers comes last. Among unknown headings, words come before numbers.
    """
    row_numbers = [str(number) for number in range(1, len(records) + 1)]

    @cache
    def rank(heading: str) -> tuple[bool, int, bool]:
        places = [_LABEL_WORDS.index(word) for word in _words(heading) if word in _LABEL_WORDS]
        cells = [row.get(heading, "") for _, row in records]
        are_numbers = not re.search(r"[^\W\d_]", "".join(cells))
        return cells == row_numbers, min(places, default=len(_LABEL_WORDS)), are_numbers

    def is_filled(heading: str) -> bool:
        return any(row.get(heading, "") not in ("", *DEFAULT_LABELS) for _, row in records)

    known = [heading for heading in headings if rank(heading)[1] < len(_LABEL_WORDS)]
    return sorted(filter(is_filled, known or headings), key=rank)


def _mark(
    location: str, cells: Mapping[str, str], times: Mapping[str, str], texts: list[str]
) -> Mark:
    start, *ends = _seconds(location, cells, times["start"])
    if "end" in times and cells.get(times["end"]):
        is_open = cells[times["end"]].lower() == "end"
        ends = [TO_THE_END] if is_open else _seconds(location, cells, times["end"])
    elif "duration" in times and cells.get(times["duration"]) and not ends:
        ends = [start + _seconds(location, cells, times["duration"])[0]]
    label, *others = [cells.get(heading, "") for heading in texts] or [""]
    other_cells = {
        "".join(_words(heading)): cell for heading, cell in zip(texts[1:], others, strict=True)
    }
    role = other_cells.get("role") or other_cells.get("function")
    name = other_cells.get("name") or other_cells.get("section") or other_cells.get("label")
    name = re.sub("^'(?=[-=+@])", "", name) if name else None  # undo the CSV export's escape
    return Mark(start, ends[0] if ends else start, label, location, role or name or "", name)


def _seconds(location: str, cells: Mapping[str, str], heading: str) -> list[float]:
    """The time in the cell under `heading`, or both times if it holds a range."""
    cell = cells.get(heading, "")
    times = leading_times(cell, is_one_cell=True)
    is_range = len(times) == 2 and not re.match(r"\s+\d", times[0].rest)
    if not (len(times) == 1 or is_range) or times[-1].rest.strip("])* "):
        raise LabelError(f"{location}: {cell[:40]!r} under {heading!r} is not a time")
    unit = next((_SECONDS_PER_UNIT[w] for w in _words(heading) if w in _SECONDS_PER_UNIT), 1.0)
    return [time.seconds * (1 if time.is_clock else unit) for time in times]
