"""What a label file says, and how that becomes an unbroken run of spans."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from indexer.errors import SongformError
from indexer.structure import Span
from indexer.text import format_time

SLACK_SECONDS = 1.0  # labels that are drawn with a mouse seldom meet exactly
TO_THE_END = sys.float_info.max  # the end of "2:30 - end"
EXAMPLE = "write start, end and label, as in: 10.5 25.2 verse"
_CHORD = re.compile(r"[A-G][#b]?:(maj|min|dim|aug|sus|hdim|\d|\()\S*")
_MOST_SHORT_POINTS, _LONGEST_BEAT = 30, 1.2
_OVERRUN_SECONDS = 2.0
_SHORTEST_SECONDS = 0.001


class LabelError(SongformError):
    """A label file that is broken, or can be read in more than one way."""


@dataclass(frozen=True)
class Mark(Span):
    """A label, and its `place` in the file for messages. A point ends where it starts.

    Some formats give a `role` and a `name` apart from the label's `text`.
    """

    text: str
    place: str
    role: str = ""
    name: str | None = None


def joined(marks: Sequence[Mark], duration: float) -> list[Mark]:
    """In order of time, each ending where the next starts. A point runs on to the next."""
    marks = [replace(m, end=duration) if m.end == TO_THE_END else m for m in _upper_level(marks)]
    marks.sort(key=lambda mark: (mark.start, mark.end))
    for mark in marks:
        _check_times(mark, duration)
    _check_are_sections(marks, duration)
    marks = _as_regions(marks, duration)
    for earlier, later in pairwise(marks):
        _check_meeting(earlier, later)
    marks = [mark for mark in marks if mark.start < duration - _SHORTEST_SECONDS]
    if not marks:
        raise LabelError("it has no labels within the track")
    ends = [*(mark.start for mark in marks[1:]), min(marks[-1].end, duration)]
    return [replace(mark, end=end) for mark, end in zip(marks, ends, strict=True)]


def _upper_level(marks: Sequence[Mark]) -> list[Mark]:
    """SALAMI's files have points for phrases between the sections, and Billboard's for chords."""
    if any(mark.length for mark in marks):
        return list(marks)
    if any(re.match(r"[A-Z]'*, .*\|.*\|", mark.text) for mark in marks):
        cut = [replace(mark, text=mark.text.partition("|")[0].strip(", ")) for mark in marks]
        return [mark for mark in cut if re.match("[A-Z]|silence|end", mark.text)]
    if any(re.match(r"[A-Z]'*, [a-z]'*(,|$)", mark.text) for mark in marks):
        return [mark for mark in marks if not re.match(r"[a-z]{1,2}'*(,|$)", mark.text)]
    return list(marks)


def _check_are_sections(marks: Sequence[Mark], duration: float) -> None:
    if sum(bool(_CHORD.fullmatch(mark.text)) for mark in marks) > len(marks) / 3:
        raise LabelError("its labels are chords, not sections")
    steps = [later.start - earlier.start for earlier, later in pairwise(marks)]
    if len(steps) > _MOST_SHORT_POINTS and median(steps) < _LONGEST_BEAT:
        raise LabelError(f"its labels are {median(steps):.1f} s apart: beats, and not sections")
    if len(marks) > 2 and marks[-1].end < duration / 60 + 0.6:
        raise LabelError(
            f"all its times are within {marks[-1].end:g} s; "
            "if they are minutes and seconds, write 1:05 and not 1.05"
        )


def _check_times(mark: Mark, duration: float) -> None:
    if not 0 <= mark.start <= mark.end:
        raise LabelError(
            f"{mark.place}: it runs from {mark.start:g} to {mark.end:g}; "
            "give the start and then the end, in seconds from 0"
        )
    if mark.end > duration + _OVERRUN_SECONDS:
        raise LabelError(
            f"{mark.place}: {mark.end:g} s is past the track's end at "
            f"{format_time(duration, tenths=True)}; are these seconds, and of this track?"
        )


def _as_regions(marks: list[Mark], duration: float) -> list[Mark]:
    points = [mark for mark in marks if mark.length < _SHORTEST_SECONDS]
    if len(points) == len(marks):
        ends = [*(mark.start for mark in marks[1:]), duration]
        runs = [replace(mark, end=end) for mark, end in zip(marks, ends, strict=False)]
        # Annotators begin with a silence even where it has no length, and close with "end".
        runs = [run for run in runs if run.length > 0 or run.text.lower() != "silence"]
        return runs[:-1] if runs and runs[-1].text.lower() == "end" else runs
    for point in points:
        if point.text.lower() not in ("silence", "end"):
            raise LabelError(f"{point.place}: a point among regions; give it an end or remove it")
    return [mark for mark in marks if mark not in points]


def _check_meeting(earlier: Mark, later: Mark) -> None:
    gap = later.start - earlier.end
    if gap < -SLACK_SECONDS or later.start - earlier.start < _SHORTEST_SECONDS:
        raise LabelError(
            f"{later.place}: it overlaps {earlier.place}; keep one level of labels, side by side"
        )
    if gap > SLACK_SECONDS:
        raise LabelError(
            f"{later.place}: {gap:.1f} s after {earlier.place} have no label; "
            "label the gap or close it"
        )
