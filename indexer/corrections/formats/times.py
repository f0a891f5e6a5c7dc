"""Parsing times as people and programs write them: 83.5, 83,5, 1:23.5, 1m23s and so on."""

import re
from typing import NamedTuple

from indexer.corrections.formats.marks import TO_THE_END

DASH = "[-\u2010-\u2015\u2212~]"
# The full-width digits and point that Chinese and Japanese input methods type.
_FULL_WIDTH_TO_ASCII = {ord(char) + 0xFEE0: char for char in "0123456789."}
_MOST_TIMES = 8  # no layout has more columns of numbers, and reading more would only take time
_MINUTES = "(?:min|m|['\u2019\u2032])"
_SECONDS = "(?:secs?|s|\"|''|[\u201d\u2033])"
_SEPARATOR = re.compile(
    rf"""["'\])]?\s*(?:(?!(?<=\t)-\d)(?P<range>{DASH}+>?|\u2192|\.\.+|to\b|until\b)"""
    r"""|[,;|])?\s*["'\[(]?"""
)
_THE_END = re.compile(r"end\b(?=\W+\w)", re.IGNORECASE)
# A line whose first time is followed by another separator, so that its commas are decimal commas.
_COMMA_IS_NO_SEPARATOR = re.compile(rf"\W*[\d:]+(,\d+)?(\s+[^\s,]|\s*[;|\])]|{DASH}|s\b)")


def _time_pattern(point: str) -> re.Pattern[str]:
    """A regular expression for one time, in which `point` matches the decimal separator."""
    fraction = rf"(?:{point}\d+)?"
    return re.compile(
        rf"(?:(?P<clock>(?:(?:\d+[:\uff1a]){{1,2}}[0-5]?|^:[0-5])\d{fraction})"
        rf"|(?P<spelled>\d+{_MINUTES} ?[0-5]?\d{fraction}){_SECONDS}?"
        rf"|(?P<plain>[-+]?(?:\d+{fraction}|\.\d+)(?:[eE][-+]?\d{{1,3}})?)(?: ?s(?:ecs?)?\b)?)"
        r"(?![\w\u2019\u2032]|[.:]\d|'(?![\s,;]))"
    )


_WITH_POINT, _WITH_POINT_OR_COMMA = _time_pattern(r"\."), _time_pattern("[.,]")


class Time(NamedTuple):
    """A time or another number in a line of text.

    `is_clock` says that it was written with minutes, and so is certainly a time. `rest` is the text
    that follows it in the line.
    """

    seconds: float
    is_clock: bool
    rest: str


def leading_times(line: str, *, is_one_cell: bool = False) -> list[Time]:
    """The times or numbers with which a line starts, whatever separates them."""
    as_typed = line  # labels keep their own digits
    line = line if line.isascii() else line.translate(_FULL_WIDTH_TO_ASCII)
    has_decimal_commas = is_one_cell or _COMMA_IS_NO_SEPARATOR.match(line)
    times: list[Time] = []
    position = len(line) - len(line.lstrip("\"'[(*,;| \t"))
    while len(times) < _MOST_TIMES:
        is_quoted = line[position - 1 : position] == '"'
        pattern = _WITH_POINT_OR_COMMA if has_decimal_commas or is_quoted else _WITH_POINT
        if not (match := pattern.match(line, position)):
            return times
        times.append(Time(_seconds(match), not match["plain"], as_typed[match.end() :]))
        separator = _SEPARATOR.match(line, match.end())
        assert separator
        position = separator.end()
        if separator["range"] and len(times) == 1 and (end := _THE_END.match(line, position)):
            return [*times, Time(TO_THE_END, True, as_typed[end.end() :])]
    return times


def _seconds(match: re.Match[str]) -> float:
    if match["plain"]:
        return float(match["plain"].replace(",", "."))
    parts = re.findall(r"[\d.]+", (match["clock"] or match["spelled"]).replace(",", "."))
    return sum(float(part) * 60.0**power for power, part in enumerate(reversed(parts)))
