"""Working out what each column of numbers means in a label file with no header.

A lab file has start and end. Sonic Visualiser writes time, value and duration, and Sonic Annotator
writes time, duration and value. The layout that is chosen is the one in which most labels end where
the next starts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from indexer.corrections.formats.marks import TOLERANCE_SECONDS, LabelError

_Rows = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Layout:
    """The index of each column of times. Point labels have neither an end nor a duration."""

    start: int = 0
    end: int | None = None
    duration: int | None = None

    def span(self, row: Sequence[float]) -> tuple[float, float]:
        start = row[self.start]
        if self.duration is not None:
            return start, start + row[self.duration]
        return start, start if self.end is None else row[self.end]

    def value(self, row: Sequence[float]) -> str:
        """The row's last number that is not a time. It is the label if the row has no text."""
        spare = [n for n in range(self.start + 1, len(row)) if n not in (self.end, self.duration)]
        return f"{row[spare[-1]]:g}" if spare else ""


def guess_layout(rows: _Rows, *, has_text: bool) -> Layout:
    width = len(rows[0])
    if width == 1:
        return Layout()
    if all(row[0] == row[1] for row in rows):
        return Layout(end=1)  # Audacity's point labels
    start = 1 if _is_numbered(rows) else 0
    others = range(start + 1, width)
    candidates = [Layout(start, end=n) for n in others]
    candidates += [Layout(start, duration=n) for n in others]
    if len(others) > 1:  # break ties below in favour of the layout with the fewest empty spans
        candidates.sort(key=lambda layout: sum(a >= b for a, b in map(layout.span, rows)))
    best = max(candidates, key=lambda layout: _count_contiguous(rows, layout), default=None)
    if best and _count_contiguous(rows, best) > (len(rows) - 1) / 2:
        return best
    if not others or (len(others) == 1 and _are_values(rows, start)):
        return Layout(start)
    if len(others) > 1 and has_text:
        raise LabelError(
            "its columns are unclear, as its labels do not end where the next ones start; "
            "name the columns in a first line, as in: start,end,label"
        )
    return Layout(start, end=start + 1)  # a later check reports its gap or overlap


def _count_contiguous(rows: _Rows, layout: Layout) -> int:
    """How many labels end where the next starts, if the rows are read with this layout."""
    spans = sorted(map(layout.span, rows))
    return sum(abs(start - end) <= TOLERANCE_SECONDS for (_, end), (start, _) in pairwise(spans))


def _is_numbered(rows: _Rows) -> bool:
    """Whether the first column holds line numbers."""
    counts = all(later[0] == earlier[0] + 1 for earlier, later in pairwise(rows))
    is_timed = len(rows) > 1 and _count_contiguous(rows, Layout(end=1)) == len(rows) - 1
    return len(rows) > 1 and rows[0][0] in (0, 1) and counts and not (is_timed and not rows[0][0])


def _are_values(rows: _Rows, start: int) -> bool:
    """Whether the column after the start holds values, as most are too small to be end times."""
    later = sorted(rows, key=lambda row: row[start])[1:]
    return sum(row[start + 1] < row[start] for row in later) > len(later) / 2
