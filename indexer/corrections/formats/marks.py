"""A label as read from a file, and the checks that turn a list of them into contiguous spans."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from indexer.errors import SongformError
from indexer.structure import Span
from indexer.text import format_time

TOLERANCE_SECONDS = 1.0  # labels that are drawn with a mouse seldom meet exactly
TO_THE_END = sys.float_info.max  # stands for the word "end" in "2:30 - end"
EXAMPLE = "write start, end and label, as in: 10.5 25.2 verse"
DEFAULT_LABELS = ("New Point", "New Region")  # Sonic Visualiser's text where none was typed
_CHORD = re.compile(r"[A-G][#b]?:(maj|min|dim|aug|sus|hdim|\d|\()\S*")
# A file with more labels than this, typically closer together than this, marks beats.
_MAX_SHORT_LABELS, _MAX_BEAT_SECONDS = 30, 1.2
_OVERRUN_SECONDS = 2.0  # how far past the end of the track a label may run
_SHORTEST_SECONDS = 0.001


class LabelError(SongformError):
    """A label file is broken, or can be read in more than one way."""


@dataclass(frozen=True)
class Mark(Span):
    """One label of a file. A point label has the same start and end.

    `location` says where it stands in the file, as in "line 3", for messages. Some formats give a
    `role` and a `name` separately from the label's `text`.
    """

    text: str
    location: str
    role: str = ""
    name: str | None = None


def contiguous_marks(marks: Sequence[Mark], duration: float) -> list[Mark]:
    """The marks in order of time, each ending where the next starts.

    A point label lasts until the next one. Raises `LabelError` for large gaps and overlaps, for
    times outside the track, and for labels that are not sections.
    """
    marks = [replace(m, end=duration) if m.end == TO_THE_END else m for m in _sections_only(marks)]
    marks.sort(key=lambda mark: (mark.start, mark.end))
    for mark in marks:
        _check_times(mark, duration)
    _check_are_sections(marks, duration)
    marks = _as_regions(marks, duration)
    for earlier, later in pairwise(marks):
        _check_adjacent(earlier, later)
    marks = [mark for mark in marks if mark.start < duration - _SHORTEST_SECONDS]
    if not marks:
        raise LabelError("it has no labels within the track")
    ends = [*(mark.start for mark in marks[1:]), min(marks[-1].end, duration)]
    return [replace(mark, end=end) for mark, end in zip(marks, ends, strict=True)]


def _sections_only(marks: Sequence[Mark]) -> list[Mark]:
    """Drop the phrase labels of a SALAMI file and the chord lines of a Billboard file."""
    if any(mark.length for mark in marks):
        return list(marks)
    if any(re.match(r"[A-Z]'*, .*\|.*\|", mark.text) for mark in marks):
        cut = [replace(mark, text=mark.text.partition("|")[0].strip(", ")) for mark in marks]
        return [mark for mark in cut if re.match("[A-Z]|silence|end", mark.text)]
    if any(re.match(r"[A-Z]'*, [a-z]'*(,|$)", mark.text) for mark in marks):
        return [mark for mark in marks if not re.match(r"[a-z]{1,2}'*(,|$)", mark.text)]
    return list(marks)


def _check_are_sections(marks: Sequence[Mark], duration: float) -> None:
    """Refuse chord labels, beat labels, and times written as 1.05 for 1:05."""
    if sum(bool(_CHORD.fullmatch(mark.text)) for mark in marks) > len(marks) / 3:
        raise LabelError("its labels are chords, not sections")
    steps = [later.start - earlier.start for earlier, later in pairwise(marks)]
    if len(steps) > _MAX_SHORT_LABELS and median(steps) < _MAX_BEAT_SECONDS:
        raise LabelError(
            f"its labels are {median(steps):.1f} s apart, so they mark beats and not sections"
        )
    # Times typed as minutes.seconds would all fall within the track's length in minutes.
    if len(marks) > 2 and marks[-1].end < duration / 60 + 0.6:
        raise LabelError(
            f"all its times are within {marks[-1].end:g} s; "
            "if they are minutes and seconds, write 1:05 and not 1.05"
        )


def _check_times(mark: Mark, duration: float) -> None:
    if not 0 <= mark.start <= mark.end:
        raise LabelError(
            f"{mark.location}: it runs from {mark.start:g} to {mark.end:g}; "
            "give the start and then the end, in seconds from 0"
        )
    if mark.end > duration + _OVERRUN_SECONDS:
        raise LabelError(
            f"{mark.location}: {mark.end:g} s is past the track's end at "
            f"{format_time(duration, tenths=True)}; "
            "check that the times are seconds and belong to this track"
        )


def _as_regions(marks: list[Mark], duration: float) -> list[Mark]:
    """If every mark is a point, extend each to the next. Otherwise, allow no points.

    A point called "silence" or "end" among regions is dropped.
    """
    points = [mark for mark in marks if mark.length < _SHORTEST_SECONDS]
    if len(points) == len(marks):
        ends = [*(mark.start for mark in marks[1:]), duration]
        runs = [replace(mark, end=end) for mark, end in zip(marks, ends, strict=False)]
        # Annotators begin with a silence even where it has no length, and close with "end".
        runs = [run for run in runs if run.length > 0 or run.text.lower() != "silence"]
        return runs[:-1] if runs and runs[-1].text.lower() == "end" else runs
    for point in points:
        if point.text.lower() not in ("silence", "end"):
            raise LabelError(
                f"{point.location}: a point among regions; give it an end or remove it"
            )
    return [mark for mark in marks if mark.length >= _SHORTEST_SECONDS]


def _check_adjacent(earlier: Mark, later: Mark) -> None:
    gap = later.start - earlier.end
    if gap < -TOLERANCE_SECONDS or later.start - earlier.start < _SHORTEST_SECONDS:
        raise LabelError(
            f"{later.location}: it overlaps {earlier.location}; "
            "keep one level of labels, side by side"
        )
    if gap > TOLERANCE_SECONDS:
        raise LabelError(
            f"{later.location}: {gap:.1f} s after {earlier.location} have no label; "
            "label the gap or close it"
        )
