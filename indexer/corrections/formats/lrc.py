"""Reading LRC, in which each line starts with its times in square brackets: [01:23.50]Chorus."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from indexer.corrections.formats import limits
from indexer.corrections.formats.label_text import is_blank_or_comment, read_label_text
from indexer.corrections.formats.marks import TOLERANCE_SECONDS, Mark

_STAMP = re.compile(r"\[(\d{1,4}):([0-5]?\d)(?:[.,](\d{1,3})|:(\d\d))?\]")
_STAMPS = re.compile(rf"(?:{_STAMP.pattern}\s*+)++")
_ID_TAG = re.compile(r"\[(?:[A-Za-z_]{2,12}|#):[^\]]*+\]")
_OFFSET = re.compile(r"\[offset: *([-+]?\d{1,7}) *\]", re.IGNORECASE)
WORD_STAMP = re.compile(r"<\d{1,4}:\d\d[\d:.]{0,8}>")


def is_lrc(lines: Sequence[str]) -> bool:
    """Whether most lines, apart from ID tags such as [ar:Artist], start with a time stamp."""
    body = [line.strip() for line in _without_tags(lines) if not is_blank_or_comment(line)]
    return sum(bool(_STAMP.match(line)) for line in body) > len(body) / 2


def read_lrc(lines: Sequence[str]) -> list[Mark]:
    """A line with several stamps gives a mark for each, unless they are its start and its end."""
    limits.check_plain_text(lines)
    body = _without_tags(lines)
    stamped = {
        number: (match[0], line.strip()[match.end() :])
        for number, line in enumerate(body, 1)
        if (match := _STAMPS.match(line.strip()))
    }
    limits.check_count(sum(stamps.count("[") for stamps, _ in stamped.values()))
    matches = [list(_STAMP.finditer(stamps)) for stamps, _ in stamped.values()]
    # [01:23:45] has hours, unless another stamp, such as [01:30:75], can only have hundredths.
    has_hundredths = any(int(stamp[4] or 0) >= 60 for line in matches for stamp in line)
    times = [[_seconds(stamp, has_hundredths) for stamp in line] for line in matches]
    if has_hundredths or _has_lyrics_syntax(times, [text for _, text in stamped.values()]):
        marks = [
            Mark(time, time, " ".join(WORD_STAMP.sub(" ", text).split()), f"line {number}")
            for (number, (_, text)), line_times in zip(stamped.items(), times, strict=True)
            for time in line_times
        ]
    else:
        marks = read_label_text(body)
    # LRC's offset is in milliseconds, and a positive one makes every line earlier.
    offsets = (match for line in lines if (match := _OFFSET.match(line.strip())))
    shift = next((int(match[1]) / 1000 for match in offsets), 0)
    if not shift:
        return marks
    return [replace(m, start=max(m.start - shift, 0), end=max(m.end - shift, 0)) for m in marks]


def _without_tags(lines: Sequence[str]) -> list[str]:
    return ["" if _ID_TAG.fullmatch(line.strip()) else line for line in lines]


def _has_lyrics_syntax(times: Sequence[list[float]], texts: Sequence[str]) -> bool:
    """Whether stamps repeat or time single words. Any other file is read as a typed list."""
    are_ranges = all(len(each) == 2 for each in times) and all(
        abs(later[0] - earlier[1]) <= TOLERANCE_SECONDS
        for earlier, later in pairwise(sorted(times))
    )
    do_repeat = not are_ranges and any(len(each) > 1 for each in times)
    return do_repeat or any(map(WORD_STAMP.search, texts))


def _seconds(stamp: re.Match[str], has_hundredths: bool) -> float:
    first, second, fraction, third = stamp.groups()
    if third and not has_hundredths:
        return 3600 * int(first) + 60 * int(second) + int(third)
    return 60 * int(first) + float(f"{second}.{fraction or third or 0}")
