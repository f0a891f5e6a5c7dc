"""Reading the subtitle formats SubRip and WebVTT, which are also used for labels and chapters."""

import html
import re
from collections.abc import Sequence
from itertools import takewhile

from indexer.corrections.formats import limits
from indexer.corrections.formats.marks import LabelError, Mark
from indexer.corrections.formats.times import leading_times

_ARROW = "-->"
_TIMING = re.compile(r"[\s\d:.,]++-->[\s\d:.,]++(\w++:\S++\s*+)*+")
_MARKUP = re.compile(r"</?(?:[biucv]|font|lang|ruby|rt)\b[^<>]*>|<[\d:.]+>|\{\\an?\d\}")


def is_subtitles(lines: Sequence[str]) -> bool:
    """Whether the file has WebVTT's header, or a line with two times, an arrow and no label.

    A line such as "0:00 --> 0:10 verse" belongs to a typed list instead.
    """
    timings = (_TIMING.fullmatch(line) for line in lines if _ARROW in line)
    return "".join(lines[:5]).lstrip().startswith("WEBVTT") or any(timings)


def read_subtitles(lines: Sequence[str]) -> list[Mark]:
    limits.check_plain_text(lines)
    starts = [number for number, line in enumerate(lines) if _ARROW in line]
    limits.check_count(len(starts))
    ends = [*starts[1:], len(lines)]
    return [_cue(lines, start, end) for start, end in zip(starts, ends, strict=False)]


def _cue(lines: Sequence[str], first: int, following: int) -> Mark:
    """The cue whose times are in `lines[first]`. The next cue's are in `lines[following]`."""
    location, times = f"line {first + 1}", leading_times(lines[first], is_one_cell=True)
    if len(times) != 2:
        raise LabelError(f"{location}: a subtitle needs two times, as in 00:10.500 --> 00:25.200")
    below = [line.strip() for line in lines[first + 1 : following]]
    if following < len(lines) and below and below[-1].isdigit():
        below.pop()  # the number of the next cue
    if below[:1] == [""] and not re.match("NOTE|STYLE|$", "".join(below[1:2])) and "" in below[2:]:
        below.pop(0)  # a file with every line end doubled
    text = html.unescape(_MARKUP.sub("", " ".join(takewhile(bool, below))))
    return Mark(times[0].seconds, times[1].seconds, " ".join(text.split()), location)
