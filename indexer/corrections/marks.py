"""What a label file says, and how that becomes an unbroken run of spans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from indexer.errors import SongformError
from indexer.structure import Span
from indexer.text import format_time

SLACK_SECONDS = 1.0  # labels that are drawn with a mouse seldom meet exactly
_OVERRUN_SECONDS = 2.0
_SHORTEST_SECONDS = 0.001


class LabelError(SongformError):
    """A label file that is broken, or can be read in more than one way."""


@dataclass(frozen=True)
class Mark(Span):
    """A label, and its `place` in the file for messages. A point ends where it starts."""

    text: str
    place: str


def joined(marks: Sequence[Mark], duration: float) -> list[Mark]:
    """In order of time, each ending where the next starts. A point runs on to the next."""
    marks = sorted(marks, key=lambda mark: (mark.start, mark.end))
    for mark in marks:
        _check_times(mark, duration)
    marks = _as_regions(marks, duration)
    for earlier, later in pairwise(marks):
        _check_meeting(earlier, later)
    marks = [mark for mark in marks if mark.start < duration - _SHORTEST_SECONDS]
    if not marks:
        raise LabelError("it has no labels within the track")
    ends = [*(mark.start for mark in marks[1:]), min(marks[-1].end, duration)]
    return [replace(mark, end=end) for mark, end in zip(marks, ends, strict=True)]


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
