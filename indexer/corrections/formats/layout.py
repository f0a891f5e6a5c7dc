"""Which columns of numbers are which, where no header says so.

A lab file has start and end. Sonic Visualiser writes time, value and duration, and Sonic Annotator
time, duration and value. The right reading is that in which each label ends where the next starts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from indexer.corrections.formats.marks import SLACK_SECONDS, LabelError

_Rows = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Layout:
    """The columns' positions. Points have neither an end nor a duration."""

    start: int = 0
    end: int | None = None
    duration: int | None = None

    def span(self, row: Sequence[float]) -> tuple[float, float]:
        start = row[self.start]
        if self.duration is not None:
            return start, start + row[self.duration]
        return start, start if self.end is None else row[self.end]

    def value(self, row: Sequence[float]) -> str:
        """The last number that is no time, which may serve as the label."""
        spare = [n for n in range(self.start + 1, len(row)) if n not in (self.end, self.duration)]
        return f"{row[spare[-1]]:g}" if spare else ""


def layout_of(rows: _Rows, *, has_text: bool) -> Layout:
    width = len(rows[0])
    if width == 1:
        return Layout()
    if all(row[0] == row[1] for row in rows):
        return Layout(end=1)  # Audacity's points
    start = int(_is_numbered(rows))
    others = range(start + 1, width)
    candidates = [Layout(start, end=n) for n in others] + [
        Layout(start, duration=n) for n in others
    ]
    if len(others) > 1:  # of readings that meet equally well, that with the fewest empty spans
        candidates.sort(key=lambda layout: sum(a >= b for a, b in map(layout.span, rows)))
    best = max(candidates, key=lambda layout: _meetings(rows, layout), default=None)
    if best and _meetings(rows, best) > (len(rows) - 1) / 2:
        return best
    if not others or (len(others) == 1 and _are_values(rows, start)):
        return Layout(start)
    if len(others) > 1 and has_text:
        raise LabelError(
            "in no reading of its numbers does each label end where the next starts; "
            "name the columns in a first line, as in: start,end,label"
        )
    return Layout(start, end=start + 1)  # and a gap or an overlap will be named


def _meetings(rows: _Rows, layout: Layout) -> int:
    spans = sorted(map(layout.span, rows))
    return sum(abs(start - end) <= SLACK_SECONDS for (_, end), (start, _) in pairwise(spans))


def _is_numbered(rows: _Rows) -> bool:
    """Whether the first column only counts the lines."""
    counts = all(later[0] == earlier[0] + 1 for earlier, later in pairwise(rows))
    is_timed = len(rows) > 1 and _meetings(rows, Layout(end=1)) == len(rows) - 1
    return len(rows) > 1 and rows[0][0] in (0, 1) and counts and not (is_timed and not rows[0][0])


def _are_values(rows: _Rows, start: int) -> bool:
    """Most of the numbers after the start are too small to be ends."""
    later = sorted(rows, key=lambda row: row[start])[1:]
    return sum(row[start + 1] < row[start] for row in later) > len(later) / 2
