"""Labels from timed lyrics."""

from collections.abc import Iterable, Sequence

from evaluation.datasets.item import span
from evaluation.measures.form import numbered
from evaluation.records import Record

LONGEST_BREATH_SECONDS = 1.0

Line = tuple[float, float, str]


def lyric_lines(lines: Sequence[Line]) -> list[Record]:
    """Lines with the same letters share a label. The words themselves are not kept."""
    numbers = numbered("".join(filter(str.isalnum, text.lower())) for *_, text in lines)
    return [
        span(start, end, label=f"L{number + 1}")
        for (start, end, _), number in zip(lines, numbers, strict=True)
    ]


def vocal(sung: Iterable[tuple[float, float]]) -> list[list[float]]:
    """Joined across breaths."""
    joined: list[list[float]] = []
    for start, end in sorted(sung):
        if joined and start - joined[-1][1] <= LONGEST_BREATH_SECONDS:
            joined[-1][1] = max(joined[-1][1], round(end, 3))
        else:
            joined.append([round(start, 3), round(end, 3)])
    return joined
